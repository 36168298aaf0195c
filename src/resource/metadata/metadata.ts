import type { IncomingMessage, ServerResponse } from 'node:http'
import { demand } from '../../client/checks.ts'
import type { AnyFastifyReply, FastifyReply } from '../guards/adapters.ts'
import type { Settings } from '../options.ts'
import { ALGORITHMS } from '../tokens/jwt-reader.ts'

/** This API's metadata (RFC 9728). Mount one of the handlers at `path`, with no guard before it. */
export interface ResourceMetadata {
  /** Where clients look for it, from the root of the API's origin. */
  path: string
  /** A request listener for `node:http`, or a handler for Express. */
  node(request: IncomingMessage, response: ServerResponse): void
  fastify(request: { method: string }, reply: AnyFastifyReply): void
  fetch(request: Request): Response
}

interface Answer {
  status: number
  headers: Record<string, string>
  body?: string
}

/** It holds no secret, and clients that run in a page need it too. */
const CORS = { 'access-control-allow-origin': '*', 'access-control-allow-headers': '*' }

export function serveMetadata(settings: Settings): ResourceMetadata {
  demand(settings.metadata, 'Give createVerifier the option metadata first.')
  const document = JSON.stringify(describe(settings))
  return {
    path: settings.metadata.path,
    node(request, response) {
      const { status, headers, body } = answer(request.method, document)
      response.writeHead(status, headers).end(body)
    },
    fastify(request, reply: FastifyReply) {
      const { status, headers, body } = answer(request.method, document)
      reply.code(status)
      reply.headers(headers)
      reply.send(body)
    },
    fetch(request) {
      const { body, ...init } = answer(request.method, document)
      return new Response(body, init)
    },
  }
}

/** RFC 9728 §2 */
function describe({ issuer, metadata, dpop }: Settings) {
  return {
    resource: metadata?.resource,
    resource_name: metadata?.name,
    authorization_servers: [issuer],
    scopes_supported: metadata?.scopes,
    bearer_methods_supported: dpop?.required ? [] : ['header'],
    dpop_signing_alg_values_supported: dpop && ALGORITHMS,
    dpop_bound_access_tokens_required: dpop?.required,
  }
}

function answer(method: string | undefined, document: string): Answer {
  if (method === 'OPTIONS') return { status: 204, headers: CORS }
  if (method !== 'GET' && method !== 'HEAD') {
    return { status: 405, headers: { allow: 'GET, HEAD, OPTIONS' } }
  }
  const headers = { ...CORS, 'content-type': 'application/json', 'cache-control': 'max-age=3600' }
  return { status: 200, headers, body: method === 'GET' ? document : undefined }
}
