import type { FastifyReply, FastifyRequest } from 'fastify'
import type { OAuthEventName } from '../audit/event-types.ts'
import { formOf, Parameters, queryOf } from '../http/parameters.ts'
import { Refusal } from '../http/refusal.ts'
import type { Answer, Method } from '../http/routes.ts'
import { pathOf } from '../http/trace.ts'
import type { AuthorizationServer } from '../registry/servers.ts'
import type { OAuthServices } from './services.ts'

/** One request to one server. */
export interface Call {
  request: FastifyRequest
  reply: FastifyReply
  server: AuthorizationServer
}

/** Something that every server has, under its endpoint base. */
export interface Endpoint {
  name: string
  methods: Method[]
  /**
   * Who calls it, which decides CORS and how a refusal is shown. `browser`: by navigation.
   * `client`: from the client's back end or its own origins. `anyone`: from any origin.
   */
  caller: 'browser' | 'client' | 'anyone'
  /** For what every verifier needs, and gets from memory. */
  isUnlimited?: boolean
  /** It also answers while the database is away, for the server as it was last known. */
  outlivesDatabase?: boolean
  /** The audit event that records a refusal here. */
  refusalEvent?: OAuthEventName
  handle(call: Call, services: OAuthServices): Answer
}

const SECRET_PARAMETERS = [
  'client_secret',
  'code',
  'code_verifier',
  'refresh_token',
  'token',
  'client_assertion',
  'assertion',
  'device_code',
  'auth_req_id',
  'device_secret',
  'subject_token',
  'actor_token',
  'password',
]

/** By the public URL, whatever name or proxy the request came through. */
export function calledUrl({ request, server }: Pick<Call, 'request' | 'server'>): string {
  return new URL(server.issuer).origin + pathOf(request)
}

/** Where the server's profile lets this request's parameters come from. */
export function sourcesOf({ request, server }: Call): URLSearchParams[] {
  if (request.method !== 'POST') return [queryOf(request)]
  return server.profile.readsQueryOfPost ? [formOf(request), queryOf(request)] : [formOf(request)]
}

export function parametersOf(call: Call): Parameters {
  if (call.request.method === 'POST' && !call.server.profile.readsQueryOfPost) {
    // RFC 6749 §2.3.1: URLs end up in logs.
    const query = queryOf(call.request)
    const exposed = SECRET_PARAMETERS.find((name) => query.get(name))
    if (exposed) {
      throw new Refusal('invalid_request', `The parameter '${exposed}' must not be in the URL.`, {
        fix: 'Send it in the form body. Only `profile: okta` reads the query of a POST.',
      })
    }
  }
  return new Parameters(...sourcesOf(call))
}
