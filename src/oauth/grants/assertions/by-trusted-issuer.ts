import { findUserByLogin } from '../../../directory/users.ts'
import type { Allowance, TrustedIssuer } from '../../../registry/trusted-issuers.ts'
import type { JsonObject } from '../../../store/json.ts'
import type { Queries } from '../../../store/tables.ts'
import { quote } from '../../../text/quote.ts'
import { fitsPattern } from '../../../text/wildcards.ts'
import { SECOND } from '../../../time/clock.ts'
import {
  audienceProblem,
  type ForeignJwt,
  idProblem,
  shown,
  signatureProblem,
  textIn,
  timeProblem,
} from '../../../tokens/foreign-jwt.ts'
import { IDENTITY_GRANT_TYPE } from '../../../tokens/identity-grants.ts'
import type { ProvenGrant } from '../../../tokens/token-request.ts'
import type { OAuthServices } from '../../services.ts'
import { type GrantContext, requestedScopes } from '../grant-type.ts'
import { newGrant } from '../new-grant.ts'
import { checkIdentityGrant, invalidAssertion, refuseIf, spendAssertion } from './checks.ts'

const JWT_TYPES = [undefined, 'jwt', 'at+jwt', IDENTITY_GRANT_TYPE]

/** A token of a CI provider, a cluster or a partner, for the client itself or for one of our users. */
export async function byTrustedIssuer(
  jwt: ForeignJwt,
  context: GrantContext,
  services: OAuthServices,
): Promise<ProvenGrant> {
  const { queries, clock } = services
  const issuer = await requireSigner(jwt, services)
  const now = clock.now()
  const isIdentityGrant = jwt.type === IDENTITY_GRANT_TYPE
  const scopes = isIdentityGrant
    ? checkIdentityGrant(jwt, context, now)
    : checkPlain(jwt, issuer, context, now)
  const subject = textIn(jwt.claims, 'sub')
  if (subject === undefined) throw invalidAssertion('It has no sub.')
  const { loginClaim } = requireAllowance(jwt.claims, issuer, context.client.id)

  const facts = { assertionIssuer: issuer.issuer, assertionSubject: subject.slice(0, 255) }
  const spend = async (tx: Queries) => {
    if (isIdentityGrant || !issuer.reusable) await spendAssertion(tx, jwt)
  }
  if (loginClaim === undefined) {
    if (isIdentityGrant) throw invalidAssertion('It is for a user, and no `loginClaim` is set.')
    context.trace.proven = true
    return { scopes, facts, commit: () => spend(queries).then(() => undefined) }
  }

  const proven = await newGrant(context, services, scopes, {
    user: await requireUser(queries, jwt.claims, loginClaim),
    amr: [],
    signedInAt: signInTime(jwt.claims, now),
    refreshEndsAt: Math.floor(Number(jwt.claims.exp) * SECOND),
    spend: ({ tx }) => spend(tx),
  })
  return { ...proven, facts }
}

async function requireSigner(jwt: ForeignJwt, { trustedIssuers, foreignKeys }: OAuthServices) {
  const issuer = (await trustedIssuers.all()).find((one) => one.issuer === jwt.claims.iss)
  if (!issuer) {
    throw invalidAssertion(`Its iss is ${shown(jwt.claims.iss)}.`, 'Add that to `trustedIssuers`.')
  }
  if (!JWT_TYPES.includes(jwt.type) || 'events' in jwt.claims)
    throw invalidAssertion('It is a JWT of another kind.')
  // We could not keep to the binding.
  if ('cnf' in jwt.claims) throw invalidAssertion('It is bound to a key.')
  refuseIf(await signatureProblem(jwt, await foreignKeys.of(issuer, 'operator', jwt.kid)))
  refuseIf(idProblem(jwt))
  return issuer
}

/** RFC 7523 §3. Returns the scopes that the request asks for. */
function checkPlain(jwt: ForeignJwt, issuer: TrustedIssuer, context: GrantContext, now: number) {
  const { server, parameters } = context
  const audiences = issuer.audience
    ? [issuer.audience]
    : [server.issuer, `${server.endpointBase}/token`]
  refuseIf(audienceProblem(jwt, audiences) ?? timeProblem(jwt, now, issuer.maxLifetime))
  return requestedScopes(parameters)
}

function requireAllowance(claims: JsonObject, issuer: TrustedIssuer, clientId: string): Allowance {
  const own = issuer.allow.filter(({ client }) => client === clientId)
  const misfits = own.map((allowance) => firstMisfit(claims, allowance))
  const fitting = own[misfits.indexOf(undefined)]
  if (fitting) return fitting

  const [name] = misfits
  const why =
    name === undefined
      ? 'has no entry'
      : `does not allow the ${name} ${shown(claimOf(claims, name))}`
  throw invalidAssertion(
    `The trusted issuer ${quote(issuer.name)} ${why} for ${clientId}.`,
    'See its `allow`.',
  )
}

function firstMisfit(claims: JsonObject, allowance: Allowance): string | undefined {
  const misfit = Object.entries(allowance.claims).find(([name, patterns]) => {
    const values = [claimOf(claims, name) ?? []].flat().filter((value) => typeof value !== 'object')
    return !values.some((value) => patterns.some((pattern) => fitsPattern(String(value), pattern)))
  })
  return misfit?.[0]
}

function claimOf(claims: JsonObject, name: string) {
  return Object.hasOwn(claims, name) ? claims[name] : undefined
}

async function requireUser(queries: Queries, claims: JsonObject, loginClaim: string) {
  const login = textIn(claims, loginClaim)
  if (login === undefined) throw invalidAssertion(`It has no ${loginClaim}.`)
  // OIDC Core §5.7
  if (loginClaim === 'email' && (claims.email_verified ?? true) !== true) {
    throw invalidAssertion('Its email is not verified.')
  }
  const user = await findUserByLogin(queries, login)
  if (!user) throw invalidAssertion(`No user has the login ${quote(login)}.`)
  return user
}

function signInTime({ auth_time: authTime, iat }: JsonObject, now: number): number {
  const stated = [authTime, iat].find((time) => typeof time === 'number')
  return stated === undefined ? now : Math.min(Math.max(Math.floor(stated * SECOND), 0), now)
}
