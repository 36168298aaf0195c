import { changedKeys } from '../audit/differences.ts'
import { hookParty } from '../audit/event.ts'
import type { Reference } from '../registry/policies.ts'
import { idFromNames } from '../secrets/ids.ts'
import { quote } from '../text/quote.ts'
import type { HookDefinition } from './definitions/hook.ts'
import { type Edit, ProvisioningError } from './provisioning.ts'

export function hookId(name: string): string {
  return idFromNames('hook', name)
}

export async function saveHook(edit: Edit, definition: HookDefinition): Promise<void> {
  const hook = { id: hookId(definition.name), ...definition }
  const known = await edit.hooks.read(edit.tx, hook.id)
  const changed = known && changedKeys(known, hook)
  if (changed?.length === 0) return

  await edit.hooks.put(edit.tx, hook, edit.manager, edit.now)
  const type = known ? 'inline_hook.updated' : 'inline_hook.created'
  edit.record({ type, targets: [hookParty(hook)], facts: changed && { changed } })
}

export async function removeHook(edit: Edit, id: string): Promise<void> {
  const hook = await edit.hooks.read(edit.tx, id)
  if (!hook) return
  await edit.hooks.delete(edit.tx, id)
  edit.record({ type: 'inline_hook.deleted', targets: [hookParty(hook)] })
}

export async function requireHook(edit: Edit, name: string): Promise<Reference> {
  const hook = await edit.hooks.read(edit.tx, hookId(name))
  if (!hook) throw new ProvisioningError(`There is no hook ${quote(name)}.`)
  return { id: hook.id, name }
}
