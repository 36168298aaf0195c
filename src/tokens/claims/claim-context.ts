import { EVERYONE } from '../../directory/groups.ts'
import type { User } from '../../directory/users.ts'
import type { ExpressionContext } from '../../policy/expression/index.ts'
import type { Caller } from '../grants.ts'
import { userClaims } from './user-claims.ts'

export interface ExpressionFacts {
  server: Caller['server']
  client: Pick<Caller['client'], 'id' | 'profile'>
  signIn?: { user: User }
  scopes: string[]
  /** Of the authorization request that began the grant. Only an access token's claims see it. */
  grantNonce?: string
  organization: { id: string; name: string }
  now: number
}

/** What a claim's expression sees. Most read one attribute, so the dearer parts wait to be asked for. */
export class ClaimContext implements ExpressionContext {
  readonly user: ExpressionContext['user']
  readonly app: ExpressionContext['app']
  readonly access: ExpressionContext['access']
  readonly now: number
  readonly #facts: ExpressionFacts

  constructor(facts: ExpressionFacts) {
    const { client, signIn } = facts
    this.user = signIn && userOf(signIn.user)
    this.app = { id: client.id, clientId: client.id, profile: client.profile }
    this.access = { scope: facts.scopes, nonce: facts.grantNonce }
    this.now = facts.now
    this.#facts = facts
  }

  /** An Okta app's user profile starts as the user's standard claims, and here it stays so. */
  get appuser(): ExpressionContext['appuser'] {
    const { server, signIn } = this.#facts
    if (!signIn) return undefined
    const { user } = signIn
    const standard = userClaims(user, ['profile', 'email', 'phone'], server.profile)
    return { ...user.profile, ...standard, userName: user.login }
  }

  get org(): ExpressionContext['org'] {
    const { server, organization } = this.#facts
    const subDomain = new URL(server.issuer).hostname.replace(/\..*/, '')
    return { name: organization.name, subDomain }
  }
}

function userOf({ id, status, profile, groups }: User): ExpressionContext['user'] {
  const typeOf = (groupId: string) => (groupId === EVERYONE.id ? 'BUILT_IN' : 'OKTA_GROUP')
  const typed = groups.map((group) => ({ type: typeOf(group.id), ...group }) as const)
  return { id, status, profile, groups: typed }
}
