import type { Edit } from '../../provisioning/provisioning.ts'
import {
  deleteRule,
  type RulePlace,
  saveRule,
  setRuleStatus,
} from '../../provisioning/servers/edits/rules.ts'
import { TRANSITIONS } from '../api/lifecycle.ts'
import { listOperation, operation } from '../api/operation.ts'
import { policyIn, ruleIn } from '../lookups.ts'
import { area, editServer, type ServerCall, type ServerView, viewOf } from './access.ts'
import { POLICY } from './policies.ts'
import { type RuleBody, ruleBody, ruleObject, showRule, toRuleFields } from './rule-object.ts'
import { pageByPriority, WHOLE_LIST } from './shapes.ts'

const RULES = `${POLICY}/rules`
const RULE = `${RULES}/{ruleId}`

type PolicyCall = ServerCall & { params: { policyId: string } }

function show(view: ServerView, policyId: string, ruleId: string) {
  const policy = policyIn(view.server, policyId)
  return showRule(view, policy, ruleIn(policy, ruleId))
}

function editPolicy<Result>(
  call: PolicyCall,
  work: (edit: Edit, place: RulePlace) => Promise<Result>,
) {
  return editServer(call, (edit, server) =>
    work(edit, { server, policy: policyIn(server, call.params.policyId) }),
  )
}

async function save(call: PolicyCall & { body: RuleBody }, knownId?: string) {
  const [view, id] = await editPolicy(call, (edit, place) => {
    const known = knownId ? ruleIn(place.policy, knownId) : undefined
    return saveRule(edit, place, toRuleFields(call.body, known), known)
  })
  return show(view, call.params.policyId, id)
}

export const ruleOperations = [
  listOperation({
    id: 'listAuthorizationServerPolicyRules',
    path: RULES,
    summary: "List a policy's rules, in the order in which they are tried",
    area,
    sizes: WHOLE_LIST,
    item: ruleObject,
    async handle(call) {
      const view = await viewOf(call)
      const policy = policyIn(view.server, call.params.policyId)
      const rules = policy.rules.map((rule) => showRule(view, policy, rule))
      return pageByPriority(rules, call.page)
    },
  }),

  operation({
    id: 'createAuthorizationServerPolicyRule',
    method: 'POST',
    path: RULES,
    summary: 'Add a rule',
    area,
    body: ruleBody,
    status: 201,
    response: ruleObject,
    handle: (call) => save(call),
  }),

  operation({
    id: 'getAuthorizationServerPolicyRule',
    method: 'GET',
    path: RULE,
    summary: 'Show a rule',
    area,
    response: ruleObject,
    handle: async (call) => show(await viewOf(call), call.params.policyId, call.params.ruleId),
  }),

  operation({
    id: 'replaceAuthorizationServerPolicyRule',
    method: 'PUT',
    path: RULE,
    summary: 'Replace or move a rule',
    area,
    body: ruleBody,
    response: ruleObject,
    handle: (call) => save(call, call.params.ruleId),
  }),

  operation({
    id: 'deleteAuthorizationServerPolicyRule',
    method: 'DELETE',
    path: RULE,
    summary: 'Delete a rule',
    area,
    async handle(call) {
      await editPolicy(call, (edit, place) =>
        deleteRule(edit, place, ruleIn(place.policy, call.params.ruleId)),
      )
    },
  }),

  ...TRANSITIONS.map(({ action, verb, status }) =>
    operation({
      id: `${action}AuthorizationServerPolicyRule`,
      method: 'POST',
      path: `${RULE}/lifecycle/${action}`,
      summary: `${verb} a rule`,
      area,
      async handle(call) {
        await editPolicy(call, (edit, place) =>
          setRuleStatus(edit, place, ruleIn(place.policy, call.params.ruleId), status),
        )
      },
    }),
  ),
]
