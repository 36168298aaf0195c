import { z } from 'zod'
import { type AuditEvent, hookParty } from '../../audit/event.ts'
import { link } from '../../http/okta-api.ts'
import { Refusal } from '../../http/refusal.ts'
import { OutboundError } from '../../outbound/outbound-error.ts'
import { attributes } from '../../provisioning/definitions/fields.ts'
import { deleteHook, putHook } from '../../provisioning/documents/hooks.ts'
import { HOOKS } from '../../provisioning/documents/kinds.ts'
import type { Hook } from '../../registry/hooks.ts'
import { commandsIn, denialIn } from '../../tokens/hook/commands.ts'
import { HookFailure } from '../../tokens/hook/hook-failure.ts'
import { type Context, listOperation, operation } from '../api/operation.ts'
import { hasScope } from '../caller.ts'
import {
  documentObject,
  documentOperations,
  pageOfDocuments,
  type Resource,
  showDocument,
} from '../documents/resource.ts'
import { namedDocument } from '../lookups.ts'
import {
  channelOf,
  completed,
  hookBody,
  partialHookBody,
  TOKEN_HOOK_TYPE,
  toHookInput,
  VERSION,
} from './hook-input.ts'

const PATH = '/api/v1/inlineHooks'
const area = 'inlineHooks'

const hookObject = documentObject.extend({
  type: z.literal(TOKEN_HOOK_TYPE),
  version: z.string(),
  channel: z.object({
    type: z.enum(['HTTP', 'OAUTH']),
    version: z.string(),
    config: z.looseObject({
      uri: z.string(),
      headers: z.array(z.object({ key: z.string(), value: z.string().optional() })),
      authScheme: z.object({ type: z.literal('HEADER'), key: z.string() }).nullable(),
    }),
  }),
  grantor: z.object({ onFailure: z.enum(['ignore', 'deny']) }),
})

async function show(hook: Hook, context: Context): Promise<z.input<typeof hookObject>> {
  const { _links, ...common } = await showDocument(INLINE_HOOKS, hook, context)
  const channel = channelOf(hook)
  // People put keys among the plain headers too.
  const seesValues = hasScope(context.caller, 'okta.inlineHooks.manage')
  const headers = channel.config.headers.map(({ key, value }) =>
    seesValues ? { key, value } : { key },
  )
  return {
    ...common,
    type: TOKEN_HOOK_TYPE,
    version: VERSION,
    channel: { ...channel, config: { ...channel.config, headers } },
    grantor: { onFailure: hook.onFailure },
    _links: { ..._links, execute: link(`${_links.self.href}/execute`, 'POST') },
  }
}

const INLINE_HOOKS: Resource<Hook, typeof hookBody> = {
  path: PATH,
  area,
  noun: 'an inline hook',
  kind: HOOKS,
  storeOf: (services) => services.hooks,
  body: hookBody,
  object: hookObject,
  show,
  put: (edit, body, known) => putHook(edit, toHookInput(body, known), known),
  remove: deleteHook,
}

/** Gives back only what a hook's answer may hold, so that this is no way to read other services. */
async function execute({ services, author }: Context, hook: Hook, sample: object) {
  const event: AuditEvent = {
    type: 'inline_hook.executed',
    actor: author.actor,
    targets: [hookParty(hook)],
  }
  try {
    const answer = await services.tokenHook.send(hook, sample)
    const errorSummary = denialIn(answer)
    const result = errorSummary ? { error: { errorSummary } } : { commands: commandsIn(answer) }
    services.audit.enqueue(event, author.origin)
    return result
  } catch (error) {
    if (!(error instanceof HookFailure || error instanceof OutboundError)) throw error
    const cause = `The hook failed: ${error.message}.`
    services.audit.enqueue({ ...event, failure: 'hook_failed', facts: { cause } }, author.origin)
    throw new Refusal('invalid_request', cause, { oktaCode: 'E0000134', oktaCauses: [cause] })
  }
}

export const inlineHookOperations = [
  listOperation({
    id: 'listInlineHooks',
    path: PATH,
    summary: 'List the inline hooks',
    area,
    query: { type: z.string().optional() },
    item: INLINE_HOOKS.object,
    handle(call) {
      const { type = TOKEN_HOOK_TYPE } = call.query
      return pageOfDocuments(INLINE_HOOKS, call, () => type === TOKEN_HOOK_TYPE)
    },
  }),

  ...documentOperations(INLINE_HOOKS),

  operation({
    id: 'updateInlineHook',
    method: 'POST',
    path: `${PATH}/{id}`,
    summary: 'Change some members of an inline hook',
    area,
    body: partialHookBody,
    response: hookObject,
    async handle(call) {
      const hook = await call.edit(async (edit) => {
        const known = await namedDocument(INLINE_HOOKS, call, edit.tx)
        return putHook(edit, toHookInput(completed(call.body, known), known), known)
      })
      return show(hook, call)
    },
  }),

  operation({
    id: 'executeInlineHook',
    method: 'POST',
    path: `${PATH}/{id}/execute`,
    summary: 'Send a sample request to an inline hook, and show its answer',
    area,
    body: attributes,
    response: z.object({
      commands: z.array(z.looseObject({ type: z.string() })).optional(),
      error: z.object({ errorSummary: z.string() }).optional(),
    }),
    handle: async (call) => execute(call, await namedDocument(INLINE_HOOKS, call), call.body),
  }),
]
