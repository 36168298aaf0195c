import type { AuditLog } from '../audit/audit-log.ts'
import { clientParty, serverParty, userParty } from '../audit/event.ts'
import { oauthEvent } from '../audit/event-types.ts'
import { Refusal } from '../http/refusal.ts'
import type { Trace } from '../http/trace.ts'
import { type AccessControl, type Admission, ruleForGrant } from '../policy/access.ts'
import { reviewConsent } from '../policy/consents.ts'
import { audiencesFor } from '../policy/resources.ts'
import { isPublic } from '../registry/clients.ts'
import { noteUse } from '../registry/self-registrations.ts'
import type { AuthorizationServer } from '../registry/servers.ts'
import { hashToken } from '../secrets/digest.ts'
import type { Random } from '../secrets/random.ts'
import type { Json } from '../store/json.ts'
import type { Queries } from '../store/tables.ts'
import { type Clock, SECOND } from '../time/clock.ts'
import { dsHashOf, newDeviceSecret } from './device-secrets.ts'
import { type Drafter, endingBy } from './drafts.ts'
import type { Grant } from './grants.ts'
import type { TokenHook } from './hook/token-hook.ts'
import {
  IDENTITY_GRANT_LIFETIME,
  IDENTITY_GRANT_TYPE,
  identityGrantClaims,
} from './identity-grants.ts'
import type { TokenSigner } from './signer.ts'
import type { TokenRequest } from './token-request.ts'

export interface IssuedTokens {
  accessToken: string
  lifetime: number
  scopes: string[]
  idToken?: string
  refreshToken?: string
  deviceSecret?: string
}

/** What the authorization endpoint sends beside the tokens that it asks for. */
interface FrontChannel {
  code?: string
  withIdToken: boolean
}

type TokenKind = 'access_token' | 'id_token' | 'refresh_token' | 'device_secret' | 'id_jag'
type UserRequest = TokenRequest & { grant: Grant }

interface Dependencies {
  queries: Queries
  access: AccessControl
  drafter: Drafter
  tokenHook: TokenHook
  signer: TokenSigner
  audit: AuditLog
  clock: Clock
  random: Random
}

/** The one road to a token: policy, consent, claims, hook, signature, commit. */
export class TokenIssuer {
  readonly #deps: Dependencies

  constructor(deps: Dependencies) {
    this.#deps = deps
  }

  async issue(request: TokenRequest, trace: Trace, front?: FrontChannel): Promise<IssuedTokens> {
    const { drafter, tokenHook, signer, queries, clock, random } = this.#deps
    const { server, client, grantType, grant, keyThumbprint } = request
    const admission = await this.#admit(request)
    const { scopes } = admission
    const audiences = audiencesFor(server, grant, request.resources)

    const isRefresh = grantType === 'refresh_token'
    const withRefreshToken = !front && (isRefresh || scopes.includes('offline_access'))
    const startsDevice = withRefreshToken && !isRefresh && scopes.includes('device_sso')
    const deviceSecret = startsDevice && !grant?.deviceHash ? newDeviceSecret(random) : undefined
    const deviceHash = deviceSecret && hashToken(deviceSecret)

    const nonce = request.authorization?.nonce
    const plain = await drafter.tokens(
      { audiences, nonce, withRefreshToken, deviceHash, ...request },
      admission,
    )
    const wanted = front?.withIdToken === false ? { access: plain.access, id: undefined } : plain
    const drafts = await tokenHook.apply({ request, admission, withRefreshToken }, wanted, trace)
    const access = endingBy(drafts.access, request.notAfter)
    const accessToken = await signer.accessToken(request, access)
    const beside = { accessToken, code: front?.code }
    const idToken = drafts.id && (await signer.idToken(request, drafts.id, beside))

    // A refresh token keeps all its scopes, so asking for fewer must not earn it a laxer rule.
    const lifetimes = (grant && ruleForGrant(server, grant)) ?? admission.rule
    const isBound = isPublic(client) || server.profile.bindsEveryRefreshToken
    const terms = { deviceHash, keyThumbprint: isBound ? keyThumbprint : undefined, ...lifetimes }
    if (client.selfRegistered) await noteUse(queries, server, client.id, clock.now())
    // Last, so that a refusal above spends nothing and the client can try again.
    const refreshToken = await request.commit?.(terms, withRefreshToken)

    this.#record(request, admission, trace, [
      ['access_token', access.claims.jti],
      ['id_token', drafts.id?.claims.jti],
      ['refresh_token', refreshToken && grant?.id],
      ['device_secret', deviceHash && dsHashOf(deviceHash)],
    ])
    return { accessToken, idToken, refreshToken, deviceSecret, lifetime: access.lifetime, scopes }
  }

  /** For a response type that has `id_token` and no `token`. */
  async issueIdToken(request: UserRequest, trace: Trace, code?: string): Promise<string> {
    const { drafter, tokenHook, signer } = this.#deps
    const admission = await this.#admit(request)
    const nonce = request.authorization?.nonce
    const plain = {
      id: await drafter.loneIdToken({ ...request, nonce }, admission, code !== undefined),
    }
    const occasion = { request, admission, withRefreshToken: false }
    const { id } = await tokenHook.apply(occasion, plain, trace)
    const idToken = await signer.idToken(request, id, { code })
    this.#record(request, admission, trace, [['id_token', id.claims.jti]])
    return idToken
  }

  /** An assertion by `signedBy`, for a request that the policies of its own server would admit. */
  async issueIdentityGrant(request: UserRequest, signedBy: AuthorizationServer, trace: Trace) {
    const { signer, clock, random } = this.#deps
    const admission = await this.#admit(request)
    const { scopes } = admission
    const now = Math.floor(clock.now() / SECOND) * SECOND
    const claims = identityGrantClaims({ ...request, scopes, signedBy, now }, random)
    const assertion = await signer.sign(signedBy, claims, IDENTITY_GRANT_TYPE)
    this.#record({ ...request, server: signedBy }, admission, trace, [['id_jag', claims.jti]])
    return { assertion, scopes, lifetime: IDENTITY_GRANT_LIFETIME }
  }

  async #admit(request: TokenRequest): Promise<Admission> {
    const { server, client, grantType, grant, scopes } = request
    const originalGrantType = grantType === 'refresh_token' ? grant?.grantType : undefined
    const question = { server, client, user: grant?.user, grantType, originalGrantType, scopes }
    const admission = await this.#deps.access.admit(question)
    if (grant) await this.#deps.access.requireFactors(client, grant)
    if (grant) await this.#requireConsent(request, grant, admission.scopes)
    return admission
  }

  async #requireConsent({ server, client }: TokenRequest, { user }: Grant, scopes: string[]) {
    const review = await reviewConsent(this.#deps.queries, { server, client, user }, scopes)
    if (review.toAsk.length === 0 && review.scopes.length === scopes.length) return
    throw new Refusal('invalid_grant', 'The user has not consented to all of these scopes.', {
      cause: `A scope now needs a consent that ${user.login} has not given to ${client.id}.`,
      fix: 'Send the user through the authorization endpoint again.',
    })
  }

  #record(
    request: TokenRequest,
    { policy, rule, scopes }: Admission,
    trace: Trace,
    tokenIds: [TokenKind, Json | undefined][],
  ): void {
    const { server, client, grant, grantType } = request
    const parties = grant ? [userParty(grant.user), serverParty(server)] : [serverParty(server)]
    const resources = request.resources ?? grant?.resources
    const facts = {
      grantType,
      scopes,
      policy: policy.name,
      rule: rule.name,
      ...(resources && { resources }),
      ...request.facts,
    }

    for (const [kind, id] of tokenIds) {
      if (typeof id !== 'string') continue
      const isImplicit =
        grantType === 'implicit' && (kind === 'access_token' || kind === 'id_token')
      const type = oauthEvent(
        server,
        isImplicit ? `authorize.implicit.${kind}` : `token.grant.${kind}`,
      )
      const targets = [...parties, { type: kind, id }]
      this.#deps.audit.enqueue({ type, actor: clientParty(client), targets, facts }, trace.origin)
    }
  }
}
