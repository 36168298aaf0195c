import { changedKeys } from '../audit/differences.ts'
import { putSettings, readSettings, type Settings } from '../registry/installation.ts'
import type { Edit } from './provisioning.ts'

export async function saveSettings(edit: Edit, settings: Settings): Promise<void> {
  const changed = changedKeys(await readSettings(edit.tx), settings)
  if (changed.length === 0) return
  await putSettings(edit.tx, settings)
  edit.record({ type: 'system.settings.update', facts: { changed } })
}
