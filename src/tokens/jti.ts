import { type Random, randomToken } from '../secrets/random.ts'

// JWTs are not stored, and Okta's shapes have no claim for where one came from. So of the 43
// characters in a jti, the first 17 name its lineage: its grant or, without a user, its client's
// epoch. The other 26 are random.

const PREFIXES = { access: 'AT', id: 'ID' }
const ID_PREFIX_LENGTH = 3
const JTI = /^(AT|ID)\.([A-Za-z0-9]{17})[\w-]{26}(\.oar[A-Za-z0-9]{17})?$/

export type JwtKind = keyof typeof PREFIXES

/** `lineage` is a grant's id or a client's epoch. */
export function newJti(kind: JwtKind, lineage: string, random: Random): string {
  const named = lineage.slice(ID_PREFIX_LENGTH)
  return `${PREFIXES[kind]}.${named}${randomToken(random).slice(named.length)}`
}

/** How the jti of every access token of a lineage starts. */
export function accessJtiPrefix(lineage: string): string {
  return `${PREFIXES.access}.${lineage.slice(ID_PREFIX_LENGTH)}`
}

export function readJti(jti: string) {
  const [, prefix, named] = JTI.exec(jti) ?? []
  if (named === undefined) return undefined
  const kind: JwtKind = prefix === PREFIXES.access ? 'access' : 'id'
  return { kind, grantId: `oar${named}`, clientEpoch: `oep${named}` }
}
