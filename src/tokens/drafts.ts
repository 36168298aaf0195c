import type { Admission } from '../policy/access.ts'
import type { Installation } from '../registry/installation.ts'
import type { Random } from '../secrets/random.ts'
import type { JsonObject } from '../store/json.ts'
import type { Clock } from '../time/clock.ts'
import {
  accessTokenClaims,
  type ClaimFacts,
  ID_TOKEN_LIFETIME,
  idTokenClaims,
  type SignIn,
  userinfoClaims,
} from './claims/token-shapes.ts'
import type { Caller } from './grants.ts'
import { newJti } from './jti.ts'

/** A token before it is signed. */
export interface Draft {
  claims: JsonObject
  lifetime: number
}

export interface Drafts {
  access: Draft
  id?: Draft
}

interface DraftRequest extends Caller {
  grant?: SignIn & { id: string }
  nonce?: string
  withRefreshToken: boolean
}

interface Dependencies {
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

  async tokens(request: DraftRequest, { rule, scopes }: Admission): Promise<Drafts> {
    const { random } = this.#deps
    const { client, grant, nonce } = request
    const facts = await this.#facts(request, grant, scopes)

    // As at Okta, an access token's jti ends with the id of the refresh token beside it.
    const suffix = grant && request.withRefreshToken ? `.${grant.id}` : ''
    const jti = newJti('access', grant?.id ?? client.epoch, random) + suffix
    const lifetime = rule.accessTokenLifetime
    const access = { claims: accessTokenClaims(facts, jti, lifetime), lifetime }
    if (!grant || !scopes.includes('openid')) return { access }

    const claims = idTokenClaims(facts, grant, newJti('id', grant.id, random), nonce)
    return { access, id: { claims, lifetime: ID_TOKEN_LIFETIME } }
  }

  async userinfo(caller: Caller, signIn: SignIn, scopes: string[]): Promise<JsonObject> {
    return userinfoClaims(await this.#facts(caller, signIn, scopes), signIn.user)
  }

  async #facts(caller: Caller, signIn: SignIn | undefined, scopes: string[]): Promise<ClaimFacts> {
    const { installation, clock } = this.#deps
    const { name } = (await installation.settings()).organization
    const organization = { id: installation.organizationId, name }
    const { server, client } = caller
    return { server, client, signIn, scopes, organization, now: clock.now() }
  }
}
