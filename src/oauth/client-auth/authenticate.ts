import { allowOrigin } from '../../http/cors.ts'
import type { Parameters } from '../../http/parameters.ts'
import { type Diagnosis, Refusal } from '../../http/refusal.ts'
import type { Trace } from '../../http/trace.ts'
import { inactiveClient } from '../../policy/access.ts'
import { type AuthMethod, type Client, isAccountable, isPublic } from '../../registry/clients.ts'
import { isClientOrigin } from '../../registry/redirect-uris.ts'
import { isTrustedOrigin } from '../../registry/trusted-origins.ts'
import { quote } from '../../text/quote.ts'
import { type Call, parametersOf, sourcesOf } from '../endpoint.ts'
import type { OAuthServices } from '../services.ts'
import { type BasicHeader, readBasicHeader } from './basic-header.ts'
import { clientSecretBasic } from './client-secret-basic.ts'
import { clientSecretJwt } from './client-secret-jwt.ts'
import { clientSecretPost } from './client-secret-post.ts'
import { findNamedClient, requireNamedClient } from './identify.ts'
import type { ClientAuthMethod, Credentials, Presentation } from './method.ts'
import { none } from './none.ts'
import { privateKeyJwt } from './private-key-jwt.ts'

/** The methods that prove something. `none` applies only when a request uses none of them. */
const PROVING_METHODS = [clientSecretBasic, clientSecretPost, clientSecretJwt, privateKeyJwt]
const PLAIN_SECRET: AuthMethod[] = ['client_secret_basic', 'client_secret_post']

export const AUTH_METHOD_NAMES = [...PROVING_METHODS, none].map((method) => method.name)

/**
 * The first step of every endpoint that clients call. `exactMethod` holds a client to the method that
 * it names; without it Basic and the form are the same, as Okta's JS SDK needs for revocation.
 * Without `followsDocument` a metadata document counts as last seen, so revoking works while it is down.
 */
export async function authenticateClient(
  call: Call,
  services: OAuthServices,
  { exactMethod, followsDocument }: { exactMethod: boolean; followsDocument?: boolean },
): Promise<{ client: Client; parameters: Parameters }> {
  const { authorization, origin } = call.request.headers
  const basic = readBasicHeader(authorization)
  if (origin !== undefined) await allowClientOrigin(call, services, origin, basic)
  const parameters = parametersOf(call)

  const { method, credentials } = chooseMethod(call, { basic, parameters })
  const sentSecret = basic?.secrets[0] ?? parameters.get('client_secret')
  if (followsDocument) {
    await services.clientDocuments.follow(
      call.server,
      credentials.clientId,
      call.request.trace.origin,
    )
  }
  const client = await requireNamedClient(call, services.clients, credentials.clientId, sentSecret)
  if ([basic?.clientId, parameters.get('client_id')].some((id) => id && id !== client.id)) {
    throw failed({
      cause: "The client_id parameter and the request's credentials name two clients.",
    })
  }

  const problem =
    methodProblem(client, method.name, exactMethod) ??
    (await credentials.check(client, call, services))
  if (problem) throw failed(problem)
  if (client.status !== 'active') throw inactiveClient(client)
  admit(client, call.request.trace, services)
  return { client, parameters }
}

/** Anybody can send a public client's id, or register a client, so those are charged to the address. */
function admit(client: Client, trace: Trace, { rateLimits }: OAuthServices): void {
  trace.proven = isAccountable(client)
  if (trace.proven) {
    trace.sender = { kind: 'client', id: client.id }
    rateLimits.countClient(trace, client.id)
  } else {
    rateLimits.countAddress(trace)
  }
}

function methodProblem(client: Client, used: AuthMethod, exact: boolean): Diagnosis | undefined {
  const { id, authMethod } = client
  const takesPlainSecret = authMethod === undefined || PLAIN_SECRET.includes(authMethod)
  const takesEither = authMethod === undefined || (takesPlainSecret && !exact)
  const usedPlainSecret = PLAIN_SECRET.includes(used)
  if (used === authMethod || (takesEither && usedPlainSecret)) return undefined
  // A missing or a needless secret is better described by the method's own check.
  if (used === 'none' && takesPlainSecret) return undefined
  if (usedPlainSecret && isPublic(client)) return undefined
  return {
    cause: `The client ${id} must use ${authMethod ?? PLAIN_SECRET.join(' or ')}, and it used ${used}.`,
    fix: 'Change the method in the app, or `authMethod` of the client.',
  }
}

// Before anything can fail, so that the client's own pages can read errors too.
async function allowClientOrigin(
  call: Call,
  { clients, trustedOrigins }: OAuthServices,
  origin: string,
  basic: BasicHeader | undefined,
): Promise<void> {
  const { request, reply } = call
  if (await isTrustedOrigin(trustedOrigins, origin, 'cors')) return allowOrigin(reply)
  const inParameters = sourcesOf(call).flatMap((source) => source.get('client_id') || [])
  const id = basic?.clientId ?? inParameters[0]
  const client = await findNamedClient(call, clients, id)
  if (!client) return

  if (isClientOrigin(client, origin)) allowOrigin(reply)
  else {
    request.trace.diagnosis = {
      cause: `The origin ${quote(origin)} is not the client's, so a browser hides this response.`,
      fix: 'Register a redirect URI on that origin, or add it to `trustedOrigins`.',
    }
  }
}

function chooseMethod(
  { server }: Call,
  presentation: Presentation,
): { method: ClientAuthMethod; credentials: Credentials } {
  const readWith = (method: ClientAuthMethod) => ({
    method,
    credentials: method.read(presentation),
  })
  const used = PROVING_METHODS.map(readWith).filter(({ credentials }) => credentials)
  // RFC 6749 §2.3
  if (used.length > 1) {
    const { code, status } = server.profile.errors.twoAuthMethods
    throw new Refusal(code, 'The request uses more than one way of client authentication.', {
      status,
      fix: 'Send only one of Basic authentication, client_secret and client_assertion.',
    })
  }

  const { method, credentials } = used[0] ?? readWith(none)
  if (credentials instanceof Refusal) throw credentials
  if (credentials?.clientId) return { method, credentials }
  throw new Refusal('invalid_client', 'No client credentials found.', {
    fix: 'Send the id and secret by Basic authentication, or client_id in the form.',
  })
}

function failed(diagnosis: Diagnosis): Refusal {
  return new Refusal('invalid_client', 'Client authentication failed.', diagnosis)
}
