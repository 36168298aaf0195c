import { allGroups, EVERYONE, type Group } from '../../directory/groups.ts'
import { nameKey } from '../../directory/names.ts'
import type { Queries } from '../../store/tables.ts'

/** Every group, held in memory so that a row costs no query. */
export class GroupIndex {
  readonly #byName = new Map<string, Group>()
  readonly #byId = new Map<string, Group>()

  static async load(queries: Queries): Promise<GroupIndex> {
    const index = new GroupIndex()
    for (const group of [EVERYONE, ...(await allGroups(queries))]) index.add(group)
    return index
  }

  add(group: Group): void {
    this.#byName.set(nameKey(group.name), group)
    this.#byId.set(group.id, group)
  }

  named(name: string): Group | undefined {
    return this.#byName.get(nameKey(name))
  }

  withId(id: string): Group | undefined {
    return this.#byId.get(id)
  }
}
