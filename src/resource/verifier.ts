import { demand, isRecord, isText } from '../client/checks.ts'
import {
  type ExpressMiddleware,
  type FastifyHook,
  type FetchHandler,
  forExpress,
  forFastify,
  forFetch,
  forNode,
  type NodeHandler,
} from './guards/adapters.ts'
import { createGuard, type GuardOptions } from './guards/guard.ts'
import { type ResourceMetadata, serveMetadata } from './metadata/metadata.ts'
import { readOptions, type VerifierOptions } from './options.ts'
import type { Presentation, RequestLine } from './presentation.ts'
import { compileRequirements, type Requirements } from './requirements.ts'
import { TokenChecker } from './token-checker.ts'
import type { VerifiedToken } from './tokens/verified-token.ts'

export interface VerifyOptions extends Requirements {
  /** The request that the token came with. Without it, the mode `hybrid` introspects. */
  request?: RequestLine
  /** The `DPoP` header of a request whose scheme is `DPoP`. It needs `request`. */
  proof?: string | null
}

/** The guards answer a refused request themselves. Behind one, call `tokenOf(request)`. */
export interface Verifier {
  /** Rejects with a `VerificationError` unless this is a good access token for this API. */
  verify(token: string | null | undefined, options?: VerifyOptions): Promise<VerifiedToken>
  /** Middleware for Express. */
  express(options?: GuardOptions): ExpressMiddleware
  /** An `onRequest` hook for Fastify. */
  fastify(options?: GuardOptions): FastifyHook
  /** Guards a request listener of `node:http`. */
  node(options: GuardOptions, handler: NodeHandler): NodeHandler
  /** Guards a handler from `Request` to `Response`. Further arguments pass through. */
  fetch<Args extends [Request, ...unknown[]] = [Request]>(
    options: GuardOptions,
    handler: FetchHandler<Args>,
  ): (...args: Args) => Promise<Response>
  /** Serves what the option `metadata` describes. The guards name it in their challenges. */
  metadata(): ResourceMetadata
  /** Stops following the feed in the mode `live`. Later tokens are introspected. */
  close(): Promise<void>
}

/** Make one for the life of the process. It calls the provider only once a token comes. */
export function createVerifier(options: VerifierOptions): Verifier {
  const settings = readOptions(options)
  const checker = new TokenChecker(settings)
  const guard = (route: GuardOptions = {}) => createGuard(checker, settings, route)

  return {
    async verify(token, given = {}) {
      const checkRequirements = compileRequirements(given, ['request', 'proof'], settings)
      const { verified } = await checker.check(token, readPresentation(given))
      checkRequirements(verified)
      return verified
    },
    express: (route) => forExpress(guard(route)),
    fastify: (route) => forFastify(guard(route)),
    node: (route, handler) => forNode(guard(route), handler),
    fetch: (route, handler) => forFetch(guard(route), handler),
    metadata: () => serveMetadata(settings),
    close: () => checker.close(),
  }
}

function readPresentation({ request, proof }: VerifyOptions): Presentation {
  demand(
    request === undefined || (isRecord(request) && isText(request.method) && isText(request.path)),
    'request must have a method and a path.',
  )
  if (proof === undefined || proof === null) return { request }
  demand(typeof proof === 'string' && request, 'proof must be a string, and needs request.')
  return { request, proof }
}
