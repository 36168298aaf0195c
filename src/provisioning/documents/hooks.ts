import type { z } from 'zod'
import { isActive } from '../../registry/documents.ts'
import type { Hook, HookOAuthClient } from '../../registry/hooks.ts'
import type { Reference, Rule } from '../../registry/policies.ts'
import { readServers } from '../../registry/servers.ts'
import type { Queries } from '../../store/tables.ts'
import { quote } from '../../text/quote.ts'
import { checked } from '../definitions/check.ts'
import { hookDefinition } from '../definitions/hook.ts'
import { requireEditable } from '../ownership.ts'
import { type Edit, ProvisioningError } from '../provisioning.ts'
import { storeServer } from '../servers/servers.ts'
import { deleteDocument, identityOf, keptSecret, putDocument } from './edits.ts'
import { HOOKS } from './kinds.ts'

export type HookConfig = z.input<typeof hookDefinition>

/** A hook's config, in which a secret that is undefined stands for the stored one. */
export interface HookInput extends Omit<HookConfig, 'headers' | 'oauth'> {
  headers?: Record<string, string | undefined>
  oauth?: Partial<HookOAuthClient>
}

/** The entry of `hooks` that applies to this very hook. It holds the secrets. */
export function hookConfig(hook: Hook): HookConfig {
  const { id, name, status, url, headers, plainHeaders, oauth, onFailure } = hook
  return { id, name, status, url, headers, plainHeaders, oauth, onFailure }
}

/** Makes one, or replaces `known`. */
export async function putHook(edit: Edit, input: HookInput, known?: Hook): Promise<Hook> {
  if (known) await requireEditable(edit, 'hooks', known.id)
  const definition = checked(hookDefinition, known ? withSecretsOf(known, input) : input)
  const hook: Hook = { ...definition, ...identityOf(edit, HOOKS, known) }
  await putDocument(edit, HOOKS, hook)
  await matchRulesToHooks(edit)
  return hook
}

export async function deleteHook(edit: Edit, hook: Hook): Promise<void> {
  await deleteDocument(edit, HOOKS, hook)
  await matchRulesToHooks(edit)
  if (isActive(hook)) throw new ProvisioningError('Deactivate the hook first.', 'status')
}

export interface HookUse {
  server: Reference
  rule: Reference
}

export async function usesOfHook(queries: Queries, { id }: Hook): Promise<HookUse[]> {
  return (await readServers(queries)).flatMap((server) =>
    server.policies
      .flatMap(({ rules }) => rules)
      .filter(({ hook }) => hook?.id === id)
      .map((rule) => ({ server, rule })),
  )
}

/** After hooks have changed: refuses the loss of one that a rule uses, and passes new names on. */
export async function matchRulesToHooks(edit: Edit): Promise<void> {
  const names = new Map((await edit.hooks.readAll(edit.tx)).map(({ id, name }) => [id, name]))
  for (const server of await readServers(edit.tx)) {
    if (!server.policies.some(({ rules }) => rules.some((rule) => rule.hook))) continue
    const match = (rule: Rule): Rule => {
      if (!rule.hook) return rule
      const name = names.get(rule.hook.id)
      if (name !== undefined) return { ...rule, hook: { id: rule.hook.id, name } }
      throw new ProvisioningError(
        `The hook ${quote(rule.hook.name)} cannot be removed while the rule ${quote(rule.name)} ` +
          `of the server ${server.id} uses it.`,
      )
    }
    const policies = server.policies.map((policy) => ({
      ...policy,
      rules: policy.rules.map(match),
    }))
    await storeServer(edit, { ...server, policies })
  }
}

function withSecretsOf(known: Hook, input: HookInput): HookInput {
  const isMoved = input.url !== known.url
  const stored = new Map(Object.entries(known.headers))
  const headers = Object.entries(input.headers ?? {}).map(([header, value]) => [
    header,
    value ?? keptSecret(stored.get(header), isMoved, `headers.${header}`),
  ])
  // The secret goes to the token URL, and the token that it buys goes to the hook's.
  const isEitherMoved = isMoved || input.oauth?.tokenUrl !== known.oauth?.tokenUrl
  const oauth = input.oauth && {
    ...input.oauth,
    clientSecret:
      input.oauth.clientSecret ??
      keptSecret(known.oauth?.clientSecret, isEitherMoved, 'oauth.clientSecret'),
  }
  return { ...input, headers: Object.fromEntries(headers), oauth }
}
