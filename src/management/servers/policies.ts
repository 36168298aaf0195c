import { z } from 'zod'
import { link } from '../../http/okta-api.ts'
import {
  deletePolicy,
  savePolicy,
  setPolicyStatus,
} from '../../provisioning/servers/edits/policies.ts'
import type { Policy } from '../../registry/policies.ts'
import { lifecycleLinks, statuses, TRANSITIONS } from '../api/lifecycle.ts'
import { listOperation, operation } from '../api/operation.ts'
import { closed, links, only, optional, optionalText, stamped } from '../api/shapes.ts'
import { policyIn } from '../lookups.ts'
import {
  area,
  editServer,
  SERVER,
  type ServerCall,
  type ServerView,
  showPartStamp,
  viewOf,
} from './access.ts'
import { pageByPriority, priority, toCondition, WHOLE_LIST } from './shapes.ts'

const POLICIES = `${SERVER}/policies`
export const POLICY = `${POLICIES}/{policyId}`
const TYPE = 'OAUTH_AUTHORIZATION_POLICY'
export const ALL_CLIENTS = 'ALL_CLIENTS'

const include = z.array(z.string()).describe(`Client ids, or ${ALL_CLIENTS}. Empty: no client.`)

const policyObject = z.object({
  id: z.string(),
  type: z.literal(TYPE),
  name: z.string(),
  description: z.string().optional(),
  status: statuses.shown,
  priority: z.int(),
  system: z.literal(false),
  conditions: z.object({ clients: z.object({ include }) }),
  ...stamped,
  _links: links,
})

export const policyBody = z.object({
  type: only(TYPE),
  name: z.string(),
  description: optionalText,
  status: optional(statuses.given),
  priority,
  conditions: closed({ clients: closed({ include }) }),
})

function show(view: ServerView, policy: Policy): z.input<typeof policyObject> {
  const { id, name, description, status, clients = [ALL_CLIENTS] } = policy
  const self = `${view.self}/policies/${id}`
  return {
    id,
    type: TYPE,
    name,
    description,
    status: statuses.show(status),
    priority: view.server.policies.indexOf(policy) + 1,
    system: false,
    conditions: { clients: { include: clients } },
    ...showPartStamp(view, id),
    _links: { ...lifecycleLinks(self, status), rules: link(`${self}/rules`, 'GET', 'POST') },
  }
}

async function save(call: ServerCall & { body: z.output<typeof policyBody> }, knownId?: string) {
  const { type, conditions, ...same } = call.body
  const clients = toCondition(conditions.clients.include, ALL_CLIENTS)
  const [view, id] = await editServer(call, (edit, server) => {
    const known = knownId ? policyIn(server, knownId) : undefined
    return savePolicy(
      edit,
      server,
      { ...same, status: same.status ?? known?.status, clients },
      known,
    )
  })
  return show(view, policyIn(view.server, id))
}

export const policyOperations = [
  listOperation({
    id: 'listAuthorizationServerPolicies',
    path: POLICIES,
    summary: "List a server's policies, in the order in which they are tried",
    area,
    sizes: WHOLE_LIST,
    item: policyObject,
    async handle(call) {
      const view = await viewOf(call)
      const policies = view.server.policies.map((policy) => show(view, policy))
      return pageByPriority(policies, call.page)
    },
  }),

  operation({
    id: 'createAuthorizationServerPolicy',
    method: 'POST',
    path: POLICIES,
    summary: 'Add a policy',
    area,
    body: policyBody,
    status: 201,
    response: policyObject,
    handle: (call) => save(call),
  }),

  operation({
    id: 'getAuthorizationServerPolicy',
    method: 'GET',
    path: POLICY,
    summary: 'Show a policy',
    area,
    response: policyObject,
    async handle(call) {
      const view = await viewOf(call)
      return show(view, policyIn(view.server, call.params.policyId))
    },
  }),

  operation({
    id: 'replaceAuthorizationServerPolicy',
    method: 'PUT',
    path: POLICY,
    summary: 'Replace or move a policy. Its rules stay',
    area,
    body: policyBody,
    response: policyObject,
    handle: (call) => save(call, call.params.policyId),
  }),

  operation({
    id: 'deleteAuthorizationServerPolicy',
    method: 'DELETE',
    path: POLICY,
    summary: 'Delete a policy and its rules',
    area,
    async handle(call) {
      await editServer(call, (edit, server) =>
        deletePolicy(edit, server, policyIn(server, call.params.policyId)),
      )
    },
  }),

  ...TRANSITIONS.map(({ action, verb, status }) =>
    operation({
      id: `${action}AuthorizationServerPolicy`,
      method: 'POST',
      path: `${POLICY}/lifecycle/${action}`,
      summary: `${verb} a policy`,
      area,
      async handle(call) {
        await editServer(call, (edit, server) =>
          setPolicyStatus(edit, server, policyIn(server, call.params.policyId), status),
        )
      },
    }),
  ),
]
