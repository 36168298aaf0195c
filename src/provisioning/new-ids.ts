import { managerOf } from '../registry/ownership.ts'
import type { Edit } from './provisioning.ts'

const TABLES = { user: 'users', group: 'groups' } as const

/** Where ids follow from names, an object that was renamed still holds the id of its first name. */
export async function newIdFor(edit: Edit, kind: 'user' | 'group', name: string): Promise<string> {
  let id = edit.newId(kind, name)
  while (await managerOf(edit.tx, TABLES[kind], id)) id = edit.newId(kind, id)
  return id
}
