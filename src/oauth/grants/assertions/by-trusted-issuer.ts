import { findVouchedUser } from '../../../directory/users.ts'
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
import { newGrant, vouchedBy } from '../new-grant.ts'
import { checkIdentityGrant, invalidAssertion, refuseIf, spendAssertion } from './checks.ts'

const JWT_TYPES = [undefined, 'jwt', 'at+jwt', IDENTITY_GRANT_TYPE]

/** A token of a CI provider, a cluster or a partner, for the client itself or for one of our users. */
export async function byTrustedIssuer(
  jwt: ForeignJwt,
  context: GrantContext,
  services: OAuthServices,
): Promise<ProvenGrant> {
  const { queries, trustedIssuers, clock } = services
  const issuer = await requireSigner(jwt, services)
  const now = clock.now()
  const isIdentityGrant = jwt.type === IDENTITY_GRANT_TYPE
  const scopes = isIdentityGrant
    ? checkIdentityGrant(jwt, context, now)
    : checkPlain(jwt, issuer, context, now)
  const subject = textIn(jwt.claims, 'sub')
  if (subject === undefined) throw invalidAssertion('It has no sub.')
  const { loginClaim } = requireAllowance(jwt, issuer, context.client.id)

  const facts = { assertionIssuer: issuer.issuer, assertionSubject: subject.slice(0, 255) }
  const spend = async (tx: Queries) => {
    if (isIdentityGrant || !issuer.reusable) await spendAssertion(tx, jwt, context, services)
  }
  if (loginClaim === undefined) {
    return { scopes, facts, commit: () => spend(queries).then(() => undefined) }
  }

  const user = await requireUser(queries, jwt.claims, loginClaim)
  const proven = await newGrant(context, services, scopes, {
    ...(await vouchedBy(issuer, user, services)),
    signedInAt: signInTime(jwt.claims, now),
    refreshEndsAt: Math.floor(Number(jwt.claims.exp) * SECOND),
    async spend({ tx }) {
      if (!(await trustedIssuers.read(tx, issuer.id))) {
        throw invalidAssertion('Its issuer was removed a moment ago.')
      }
      await spend(tx)
    },
  })
  return { ...proven, facts }
}

async function requireSigner(jwt: ForeignJwt, { trustedIssuers, foreignKeys }: OAuthServices) {
  const issuer = (await trustedIssuers.all()).find((one) => one.issuer === jwt.claims.iss)
  if (!issuer) {
    throw invalidAssertion(`Its iss is ${shown(jwt.claims.iss)}.`, 'Add that to `trustedIssuers`.')
  }
  if (!JWT_TYPES.includes(jwt.type) || 'events' in jwt.claims) {
    throw invalidAssertion('It is a JWT of another kind.')
  }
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

function requireAllowance(
  { claims, type }: ForeignJwt,
  issuer: TrustedIssuer,
  clientId: string,
): Allowance {
  const needsUser = type === IDENTITY_GRANT_TYPE
  const own = issuer.allow.filter(
    ({ client, loginClaim }) => client === clientId && (!needsUser || loginClaim !== undefined),
  )
  const misfits = own.map((allowance) => firstMisfit(claims, allowance))
  const fitting = own[misfits.indexOf(undefined)]
  if (fitting) return fitting

  const [name] = misfits
  const why =
    name === undefined
      ? `has no entry${needsUser ? ' with a `loginClaim`' : ''}`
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
  const user = await findVouchedUser(queries, login)
  if (!user) throw invalidAssertion(`No user has the login ${quote(login)}.`)
  // OIDC Core §5.7. An issuer that never says is taken at its word, within `claims`.
  const { email_verified: isVerified = true } = claims
  if (loginClaim === 'email' && (isVerified !== true || !user.emailVerified)) {
    throw invalidAssertion('Its email is not verified, by its issuer or here.')
  }
  return user
}

function signInTime({ auth_time: authTime, iat }: JsonObject, now: number): number {
  const stated = [authTime, iat].find((time) => typeof time === 'number')
  return stated === undefined ? now : Math.min(Math.max(Math.floor(stated * SECOND), 0), now)
}
