import type { Admission } from '../policy/access.ts'
import { hearsOfLogout } from '../registry/clients.ts'
import type { Installation } from '../registry/installation.ts'
import type { Random } from '../secrets/random.ts'
import type { JsonObject } from '../store/json.ts'
import type { Queries } from '../store/tables.ts'
import { type Clock, SECOND, toSeconds } from '../time/clock.ts'
import { allowedClaims, type NamedClaims } from './claims/named-claims.ts'
import {
  accessTokenClaims,
  type ClaimFacts,
  ID_TOKEN_LIFETIME,
  idTokenClaims,
  type SignIn,
  userinfoClaims,
} from './claims/token-shapes.ts'
import { dsHashOf, sidOf } from './device-secrets.ts'
import type { Caller } from './grants.ts'
import { newJti } from './jti.ts'

/** A token before it is signed. */
export interface Draft {
  claims: JsonObject
  lifetime: number
}

export interface Drafts {
  access?: Draft
  id?: Draft
}

interface DraftRequest extends Caller {
  grant?: DraftGrant
  audiences?: string[]
  nonce?: string
  /** At a refresh, the nonce that the first tokens had. OIDC Core §12.2 keeps it out of the ID token. */
  firstNonce?: string
  withRefreshToken?: boolean
  keyThumbprint?: string
  /** Of a device secret that is being issued. */
  deviceHash?: string
}

type Granted = SignIn & { grantType?: string; namedClaims?: NamedClaims }

interface DraftGrant extends Granted {
  id: string
  sessionId?: string | null
  deviceHash?: string
}

/** The draft, cut short if it would outlive `time`. */
export function endingBy(draft: Draft, time = Infinity): Draft {
  if (Number(draft.claims.exp) * SECOND <= time) return draft
  const exp = toSeconds(time)
  return { claims: { ...draft.claims, exp }, lifetime: (exp - Number(draft.claims.iat)) * SECOND }
}

interface Dependencies {
  queries: Queries
  installation: Installation
  clock: Clock
  random: Random
}

/** Works out what tokens and userinfo hold. Issuing and explaining both ask it, so they agree. */
export class Drafter {
  readonly #deps: Dependencies

  constructor(deps: Dependencies) {
    this.#deps = deps
  }

  async tokens(
    request: DraftRequest,
    { rule, scopes }: Admission,
  ): Promise<Drafts & { access: Draft }> {
    const { random } = this.#deps
    const { client, grant, keyThumbprint, audiences } = request
    const facts = await this.#facts(request, grant, scopes)

    // As at Okta, an access token's jti ends with the id of the refresh token beside it.
    const suffix = grant && request.withRefreshToken ? `.${grant.id}` : ''
    const jti = newJti('access', grant?.id ?? client.epoch, random) + suffix
    const lifetime = rule.accessTokenLifetime
    const grantNonce = request.nonce ?? request.firstNonce
    const claims = accessTokenClaims({ grantNonce, audiences, ...facts }, jti, lifetime)
    // RFC 9449 §6.1
    if (keyThumbprint) claims.cnf = { jkt: keyThumbprint }
    const access = { claims, lifetime }
    if (!grant || !scopes.includes('openid')) return { access }
    return { access, id: this.#idToken({ ...request, grant }, facts, 'thin') }
  }

  /** With no access token to take to userinfo, it holds all of the user's claims. */
  async loneIdToken(
    request: DraftRequest & { grant: DraftGrant },
    { scopes }: Admission,
    withCode: boolean,
  ) {
    // OIDC Core §5.4 counts the access token that a code will give, and Okta does not.
    const isThin = withCode && request.server.profile.tokenShape === 'standard'
    const facts = await this.#facts(request, request.grant, scopes)
    return this.#idToken(request, facts, isThin ? 'thin' : 'full')
  }

  async userinfo(caller: Caller, signIn: Granted, scopes: string[]): Promise<JsonObject> {
    return userinfoClaims(await this.#facts(caller, signIn, scopes), signIn.user)
  }

  #idToken(request: DraftRequest & { grant: DraftGrant }, facts: ClaimFacts, set: 'thin' | 'full') {
    const { grant, nonce } = request
    const jti = newJti('id', grant.id, this.#deps.random)
    const claims = idTokenClaims(facts, grant, { jti, nonce, set })
    Object.assign(claims, sessionClaims(request, grant))
    return { claims, lifetime: ID_TOKEN_LIFETIME }
  }

  async #facts(caller: Caller, signIn: Granted | undefined, scopes: string[]): Promise<ClaimFacts> {
    const { installation, clock } = this.#deps
    const { name } = (await installation.settings()).organization
    const organization = { id: installation.organizationId, name }
    const { server, client } = caller
    const namedClaims = signIn && (await this.#stillAllowed(caller, signIn, scopes))
    return { server, client, signIn, scopes, namedClaims, organization, now: clock.now() }
  }

  /** A policy or a consent may have changed since the grant was made. */
  async #stillAllowed({ server, client }: Caller, granted: Granted, scopes: string[]) {
    const { user, grantType, namedClaims } = granted
    if (!grantType || !namedClaims) return undefined
    const occasion = { server, client, user, grantTypes: [grantType], scopes }
    return allowedClaims(this.#deps.queries, occasion, namedClaims)
  }
}

/** Okta sends no `sid` as a rule, so only the apps that have a use for one get it. */
function sessionClaims(request: DraftRequest, grant: DraftGrant): JsonObject {
  const sessionId = grant.sessionId ?? null
  const deviceHash = request.deviceHash ?? grant.deviceHash
  if (deviceHash) return { sid: sidOf(sessionId, deviceHash), ds_hash: dsHashOf(deviceHash) }
  return sessionId && hearsOfLogout(request.client) ? { sid: sessionId } : {}
}
