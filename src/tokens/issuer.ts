import type { AuditLog } from '../audit/audit-log.ts'
import { clientParty, oauthEvent, serverParty, userParty } from '../audit/event.ts'
import { Refusal } from '../http/refusal.ts'
import type { Trace } from '../http/trace.ts'
import type { KeyRing } from '../keys/key-ring.ts'
import { signJwt } from '../keys/signing-key.ts'
import { type AccessControl, type Admission, ruleForGrant } from '../policy/access.ts'
import { reviewConsent } from '../policy/consents.ts'
import type { AuthorizationServer, Servers } from '../registry/servers.ts'
import { sha256 } from '../secrets/digest.ts'
import type { Queries } from '../store/tables.ts'
import type { Drafter, Drafts } from './drafts.ts'
import type { Grant } from './grants.ts'
import type { TokenHook } from './hook/token-hook.ts'
import type { TokenRequest } from './token-request.ts'

export interface IssuedTokens {
  accessToken: string
  lifetime: number
  scopes: string[]
  idToken?: string
  refreshToken?: string
}

interface Dependencies {
  queries: Queries
  access: AccessControl
  drafter: Drafter
  tokenHook: TokenHook
  servers: Servers
  keys: KeyRing
  audit: AuditLog
}

/** The one road to a token: policy, consent, claims, hook, signature, commit. */
export class TokenIssuer {
  readonly #deps: Dependencies

  constructor(deps: Dependencies) {
    this.#deps = deps
  }

  async issue(request: TokenRequest, trace: Trace): Promise<IssuedTokens> {
    const { access, drafter, tokenHook } = this.#deps
    const { server, client, grantType, grant } = request
    const admission = await access.admit({
      server,
      client,
      user: grant?.user,
      grantType,
      originalGrantType: grant?.grantType,
      scopes: request.scopes,
    })
    if (grant) await this.#requireConsent(request, grant, admission.scopes)

    const withRefreshToken =
      grantType === 'refresh_token' || admission.scopes.includes('offline_access')
    const nonce = request.authorization?.nonce
    const plain = await drafter.tokens(
      { server, client, grant, nonce, withRefreshToken },
      admission,
    )
    const drafts = await tokenHook.apply({ request, admission, withRefreshToken }, plain, trace)
    const signed = await this.#sign(server, drafts)

    // A refresh token keeps all its scopes, so asking for fewer must not earn it a laxer rule.
    const lifetimes = (grant && ruleForGrant(server, grant)) ?? admission.rule
    // Last, so that a refusal above spends nothing and the client can try again.
    const refreshToken = await request.commit?.(lifetimes, withRefreshToken)
    this.#record(request, admission, { ...drafts, withRefreshToken }, trace)
    return { ...signed, refreshToken, lifetime: drafts.access.lifetime, scopes: admission.scopes }
  }

  async #requireConsent({ server, client }: TokenRequest, { user }: Grant, scopes: string[]) {
    const review = await reviewConsent(this.#deps.queries, { server, client, user }, scopes)
    if (review.toAsk.length === 0 && review.scopes.length === scopes.length) return
    throw new Refusal('invalid_grant', 'The user has not consented to all of these scopes.', {
      cause: `A scope now needs a consent that ${user.login} has not given to ${client.id}.`,
      fix: 'Send the user through the authorization endpoint again.',
    })
  }

  async #sign(server: AuthorizationServer, drafts: Drafts) {
    const { servers, keys } = this.#deps
    // The algorithm may have changed during the request, and only the new one's key is published.
    const key = await keys.signingKey((await servers.findCustom(server.id)) ?? server)
    const typ = server.profile.tokenShape === 'standard' ? 'at+jwt' : undefined
    const accessToken = await signJwt(key, drafts.access.claims, typ)
    if (!drafts.id) return { accessToken }

    // OIDC Core §3.1.3.6: the left half of the hash.
    const atHash = sha256(accessToken).subarray(0, 16).toString('base64url')
    return { accessToken, idToken: await signJwt(key, { ...drafts.id.claims, at_hash: atHash }) }
  }

  #record(
    { server, client, grant, grantType }: TokenRequest,
    { policy, rule, scopes }: Admission,
    issued: Drafts & { withRefreshToken: boolean },
    trace: Trace,
  ): void {
    const tokenIds = [
      ['access_token', issued.access.claims.jti],
      ['id_token', issued.id?.claims.jti],
      ['refresh_token', issued.withRefreshToken ? grant?.id : undefined],
    ] as const
    const parties = grant ? [userParty(grant.user), serverParty(server)] : [serverParty(server)]
    const facts = { grantType, scopes, policy: policy.name, rule: rule.name }

    for (const [type, id] of tokenIds) {
      if (typeof id !== 'string') continue
      const event = { type: oauthEvent(server, `token.grant.${type}`), actor: clientParty(client) }
      const targets = [...parties, { type, id }]
      this.#deps.audit.enqueue({ ...event, targets, facts }, trace.origin)
    }
  }
}
