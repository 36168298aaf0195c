import type { User } from '../directory/users.ts'
import { Refusal } from '../http/refusal.ts'
import { isAssigned } from '../registry/assignments.ts'
import type { Client } from '../registry/clients.ts'
import { CIBA } from '../registry/grant-types.ts'
import type { Installation } from '../registry/installation.ts'
import type { Policy, Rule } from '../registry/policies.ts'
import type { AuthorizationServer, Servers } from '../registry/servers.ts'
import type { Database } from '../store/database.ts'
import type { Queries } from '../store/tables.ts'
import { list, shorten } from '../text/quote.ts'
import { decide, type PolicyQuestion, type PolicyStep, summarize } from './decision.ts'
import { resolveScopes, type ScopeRequest } from './requested-scopes.ts'
import { mustUseTwoFactors } from './second-factor.ts'
import { storedAccess } from './stored-access.ts'

export interface AccessRequest extends ScopeRequest {
  user?: User
  grantType: string
  /** For a refresh: the grant type that began the family, which is what rules are matched by. */
  originalGrantType?: string
}

export interface Admission {
  policy: Policy
  rule: Rule
  scopes: string[]
  steps: PolicyStep[]
}

/** No rule matched. It keeps the steps, so that each place that shows it can lay them out. */
export class PolicyRefusal extends Refusal {
  constructor(
    server: AuthorizationServer,
    readonly steps: PolicyStep[],
  ) {
    const { code, status } = server.profile.errors.noPolicy
    super(code, 'Policy evaluation failed: no access policy allows this request.', {
      status,
      cause: shorten(`No rule of the server ${server.id} matched. ${summarize(steps)}`, 2000),
      fix: 'Add or widen a rule. `grantor explain` tries a request without issuing a token.',
      facts: { decision: steps },
    })
  }
}

interface Dependencies {
  database: Database
  queries: Queries
  servers: Servers
  installation: Installation
}

/** The one check that stands before every code and every token, whatever the grant. */
export class AccessControl {
  readonly #deps: Dependencies

  constructor(deps: Dependencies) {
    this.#deps = deps
  }

  async admit(request: AccessRequest): Promise<Admission> {
    const { server, client, user } = request
    requireGrantType(client, request.grantType)
    if (server.isOrg && !user && client.authMethod !== 'private_key_jwt') throw orgServerNeedsKey()
    if (request.grantType === CIBA) requireOpenid(request.scopes)
    const scopes = await resolveScopes(this.#deps.servers, request, user !== undefined)
    if (user) await this.#requireAssigned(client, user)

    const { steps, match } = decide(server.policies, {
      clientId: client.id,
      user,
      grantType: request.originalGrantType ?? request.grantType,
      scopes,
      scopesAreDefaults: request.scopes === undefined,
    })
    if (!match) throw new PolicyRefusal(server, steps)
    return { steps, ...match }
  }

  /**
   * Call it first in a transaction that makes a grant. A change that ends a user's or a client's
   * grants would miss one that is made while it commits, so the two take turns.
   */
  async confirm(tx: Queries, { client, user }: { client: Client; user: User }): Promise<void> {
    await this.#deps.database.lockForNext(tx, 'configuration', 'shared')
    const stored = await storedAccess.first(tx, { userId: user.id, clientId: client.id })
    const isSameUser =
      stored?.status === 'ACTIVE' && stored.passwordChangedAt === user.passwordChangedAt
    const hasClientEnded = stored && stored.clientEpoch !== client.epoch
    if (isSameUser && !hasClientEnded && stored.assigneeId !== null) return
    throw new Refusal('access_denied', 'The request can no longer be granted.', {
      cause: `The access of ${hasClientEnded ? client.id : user.login} was ended a moment ago.`,
    })
  }

  /** Whatever the grant, and also for a refresh token from before the operator asked for two. */
  async requireFactors(
    client: Client,
    { user, amr }: { user: User; amr: string[] },
  ): Promise<void> {
    if (amr.includes('mfa')) return
    if (!mustUseTwoFactors(await this.#deps.installation.settings(), user, client)) return
    throw new Refusal('invalid_grant', 'The user must sign in with a second factor.', {
      cause: `Two factors are required of ${user.login} at ${client.id}, and this sign-in had one.`,
      fix: 'Send the user through the authorization endpoint again.',
    })
  }

  async #requireAssigned(client: Client, user: User): Promise<void> {
    if (user.status !== 'ACTIVE') {
      throw new Refusal('access_denied', 'The user cannot sign in.', {
        cause: `The user ${user.login} is ${user.status.toLowerCase()}.`,
      })
    }
    if (await isAssigned(this.#deps.queries, client.id, user)) return
    throw new Refusal('access_denied', 'User is not assigned to the client application.', {
      cause: `${user.login} is not assigned to the client ${client.id}, by name or by group.`,
      fix: 'Add the user, or one of their groups, to `assignments` of the client.',
    })
  }
}

/** The rule that covers the whole of what a user granted, if one still does. */
export function ruleForGrant(
  server: AuthorizationServer,
  grant: Omit<PolicyQuestion, 'scopesAreDefaults'>,
): Rule | undefined {
  return decide(server.policies, { scopesAreDefaults: false, ...grant }).match?.rule
}

export function requireGrantType(client: Client, grantType: string): void {
  if (client.status !== 'active') throw inactiveClient(client)
  if (client.grantTypes.includes(grantType)) return
  throw new Refusal('unauthorized_client', `The client may not use the grant type ${grantType}.`, {
    cause: `The client ${client.id} has the grant types ${list(client.grantTypes)}, not ${grantType}.`,
    fix: `Add ${grantType} to \`grantTypes\` of the client.`,
  })
}

/** CIBA Core §7.1 */
export function requireOpenid(scopes: string[] | undefined): void {
  if (scopes?.includes('openid')) return
  throw new Refusal('invalid_scope', "A backchannel request needs the 'openid' scope.")
}

export function inactiveClient(client: Client): Refusal {
  return new Refusal('invalid_client', 'Client authentication failed.', {
    cause: `The client ${client.id} is inactive.`,
    fix: 'Set `status: active` on the client.',
  })
}

function orgServerNeedsKey(): Refusal {
  return new Refusal(
    'invalid_client',
    'Client credentials at the org server need private_key_jwt.',
    {
      fix: 'For your own APIs, use a custom server, such as the one at /oauth2/default.',
    },
  )
}
