import type { FastifyRequest } from 'fastify'
import { clientParty, type Party, userParty } from '../audit/event.ts'
import { findUser, type User } from '../directory/users.ts'
import { credentialsOf } from '../http/headers.ts'
import { OverLimit } from '../http/limit-refusals.ts'
import { forbidden } from '../http/okta-api.ts'
import { type Diagnosis, Refusal } from '../http/refusal.ts'
import { requireAccessToken, tokenInHeader } from '../oauth/access-token.ts'
import { mustUseTwoFactors } from '../policy/second-factor.ts'
import {
  type ApiToken,
  apiTokenParty,
  findApiTokenByValue,
  noteApiTokenUse,
} from '../registry/api-tokens.ts'
import type { Client } from '../registry/clients.ts'
import { API_SCOPES } from '../registry/scopes.ts'
import { secretsMatch } from '../secrets/digest.ts'
import type { ManagementServices } from './services.ts'

/** Who calls the management API, and what they may do. */
export interface Caller {
  /** The author of their changes. */
  party: Party
  /** A scope that ends in `.manage` includes its `.read`. */
  scopes: readonly string[]
  /** The administrator in whose name they act. */
  user?: User
  apiToken?: ApiToken
  /** Present when they came with an access token. */
  bearer?: { scheme: string; clientId: string }
}

const FIRST_TOKEN_PARTY = {
  type: 'SystemPrincipal',
  id: 'api-token',
  displayName: 'GRANTOR_API_TOKEN',
}

const READING_SCOPES = API_SCOPES.filter((scope) => scope.endsWith('.read'))

/** By an API token, or by an access token of the org server. */
export async function identifyCaller(request: FastifyRequest, services: ManagementServices) {
  const value = credentialsOf(request.headers.authorization, 'SSWS')
  const caller =
    value === undefined
      ? await byAccessToken(request, services)
      : await byApiToken(request, services, value)
  const callerId = caller.apiToken?.id ?? `${caller.party.id} ${caller.bearer?.clientId ?? ''}`
  services.rateLimits.countManagement(request.trace, callerId)
  return caller
}

export function hasScope({ scopes }: Caller, scope: string): boolean {
  return scopes.includes(scope) || scopes.includes(scope.replace(/\.read$/, '.manage'))
}

/** Any one of the scopes will do. */
export function requireScope(caller: Caller, scope: string, ...others: string[]): void {
  if ([scope, ...others].some((wanted) => hasScope(caller, wanted))) return
  const { bearer } = caller
  if (!bearer) throw explained({ cause: 'The API token is read-only.' })
  throw explained(
    {
      cause: `The call needs the scope ${scope}, which the token or its client ${bearer.clientId} lacks.`,
      fix: 'Grant it to the client, as in `apiScopes`, and ask the org server for it. A read-only role takes away all but reading.',
    },
    { 'www-authenticate': `${bearer.scheme} error="insufficient_scope", scope="${scope}"` },
  )
}

async function byApiToken(
  request: FastifyRequest,
  { apiToken: firstToken, queries, clock }: ManagementServices,
  value: string,
): Promise<Caller> {
  if (firstToken !== undefined && secretsMatch(value, firstToken)) {
    request.trace.proven = true
    return { party: FIRST_TOKEN_PARTY, scopes: API_SCOPES }
  }
  const apiToken = await findApiTokenByValue(queries, value)
  if (!apiToken) throw invalidToken({ cause: 'The API token is wrong, or has been revoked.' })
  request.trace.proven = true

  const user = apiToken.ownerId === null ? undefined : await findUser(queries, apiToken.ownerId)
  request.trace.user = user
  if (apiToken.ownerId !== null && !isActiveAdministrator(user)) {
    throw invalidToken({ cause: `The owner of the API token ${apiToken.id} is not active.` })
  }
  await noteApiTokenUse(queries, apiToken, clock.now())
  return {
    party: user ? userParty(user) : apiTokenParty(apiToken),
    scopes: apiToken.access === 'full' ? API_SCOPES : READING_SCOPES,
    user,
    apiToken,
  }
}

async function byAccessToken(
  request: FastifyRequest,
  services: ManagementServices,
): Promise<Caller> {
  const presented = tokenInHeader(request)
  if (!presented) {
    throw new Refusal('access_denied', 'Invalid session', {
      status: 403,
      oktaCode: 'E0000005',
      cause: 'The request has no credentials.',
      fix: 'Send Authorization: SSWS <API token>, or an access token of the org server.',
    })
  }
  const call = { request, server: services.servers.org }
  const { client, jwt, grant } = await requireAccessToken(call, services, presented).catch(
    (error) => {
      if (!(error instanceof Refusal) || error instanceof OverLimit) throw error
      const challenge = `${presented.scheme} error="${error.code}"`
      throw invalidToken(error.diagnosis, { 'www-authenticate': challenge })
    },
  )
  request.trace.proven = true

  // A scope or a role that was taken from the client stops working before its tokens expire.
  const granted = jwt.scopes.filter((scope) => client.apiScopes.includes(scope))
  const scopes = withinRoles(client, granted)
  const user = grant?.user
  if (grant && scopes.length > 0) await requireAdministrator(grant, services)
  const bearer = { scheme: presented.scheme, clientId: client.id }
  return { party: user ? userParty(user) : clientParty(client), scopes, user, bearer }
}

/** Anybody can get a token with API scopes, and keep it until they are made an administrator. */
async function requireAdministrator(
  { user, amr }: { user: User; amr: string[] },
  { installation }: ManagementServices,
): Promise<void> {
  if (!isActiveAdministrator(user)) {
    throw explained({ cause: `${user.login} is not an administrator.` })
  }
  if (amr.includes('mfa') || !mustUseTwoFactors(await installation.settings(), user)) return
  throw explained({
    cause: `Two factors are required of ${user.login}, and this token's sign-in had one.`,
    fix: 'Send them through the authorization endpoint again.',
  })
}

function withinRoles({ id, apiRoles }: Client, scopes: string[]): string[] {
  if (!apiRoles || apiRoles.includes('super-admin')) return scopes
  if (apiRoles.length === 0) throw explained({ cause: `The client ${id} has no admin role left.` })
  const toRead = scopes.map((scope) => scope.replace(/\.manage$/, '.read'))
  return toRead.filter((scope) => READING_SCOPES.includes(scope))
}

function isActiveAdministrator(user: User | undefined): boolean {
  return user?.isAdmin === true && user.status === 'ACTIVE'
}

/** The caller has proved who they are, so they are told why. */
function explained(diagnosis: Diagnosis, headers?: Record<string, string>): Refusal {
  return forbidden({ ...diagnosis, oktaCauses: [diagnosis.cause] }, headers)
}

function invalidToken(diagnosis: Diagnosis, headers?: Record<string, string>): Refusal {
  const detail = { ...diagnosis, headers, oktaCode: 'E0000011' }
  return new Refusal('invalid_token', 'Invalid token provided', detail)
}
