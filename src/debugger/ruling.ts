import { findEvents, lastSequence } from '../audit/search.ts'
import { findUser } from '../directory/users.ts'
import { decide, type PolicyStep } from '../policy/decision.ts'
import type { AuthorizationServer } from '../registry/servers.ts'
import type { DebuggerServices } from './services.ts'

/** What the policies made of a request. */
export interface Ruling {
  match?: { policy: string; rule: string }
  /** Each policy and rule that was tried, in order. */
  steps: PolicyStep[]
}

interface Question {
  server: AuthorizationServer
  clientId: string
  grantType: string
}

/** Read from the request's audit events, so it is what happened and not a forecast. */
export async function rulingOn(
  { audit, queries }: DebuggerServices,
  requestId: string,
  { server, ...question }: Question,
): Promise<Ruling | undefined> {
  await audit.flush()
  const range = { after: 0, through: await lastSequence(queries) }
  for await (const event of findEvents(queries, { requestId }, range)) {
    const { decision, policy, rule, scopes, grantType } = event.debugContext.debugData
    if (decision) return { steps: decision as PolicyStep[] }
    if (typeof policy !== 'string' || typeof rule !== 'string') continue

    // The event names only the winner. The rules before it are tried again, for their reasons.
    const userId = event.target.find(({ type }) => type === 'User')?.id
    const user = userId === undefined ? undefined : await findUser(queries, userId)
    const granted = { scopes: [scopes ?? []].flat().map(String), scopesAreDefaults: false }
    // The two halves of a hybrid flow are of two grant types.
    const asked = grantType === 'implicit' ? { ...question, grantType } : question
    const again = decide(server.policies, { ...asked, ...granted, user })
    const agrees = again.match?.policy.name === policy && again.match.rule.name === rule
    return { match: { policy, rule }, steps: agrees ? again.steps : [] }
  }
  return undefined
}
