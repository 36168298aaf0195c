import { checkKeys, checkOptional, demand } from '../checks.ts'
import { AuthError } from '../errors.ts'
import {
  type ExpressMiddleware,
  type FastifyHook,
  type FetchHandler,
  forExpress,
  forFastify,
  forFetch,
  forNode,
  type NodeHandler,
} from './adapters.ts'
import { Gate } from './gate.ts'
import { readWebSettings, type WebClientOptions } from './options.ts'
import type { Session } from './session.ts'

interface Guard {
  /** Lets only signed-in requests through. A page is sent to sign in; anything else gets a 401. */
  required?: boolean
}

/** Each adapter serves the login, callback and logout routes, and loads the session for the rest. */
export interface WebClient {
  /** Express middleware. */
  express(guard?: Guard): ExpressMiddleware
  /** A Fastify `onRequest` hook. */
  fastify(guard?: Guard): FastifyHook
  /** Wraps a `node:http` request listener. */
  node(handler: NodeHandler<unknown>, guard?: Guard): NodeHandler<Promise<void>>
  /** Wraps a function from `Request` to `Response`. */
  handler<Rest extends unknown[]>(
    handler: FetchHandler<Rest, Response | Promise<Response>>,
    guard?: Guard,
  ): FetchHandler<Rest, Promise<Response>>
  /** The session of a request that an adapter has seen, or undefined if nobody is signed in. */
  session(request: object): Session | undefined
  /** The same, but it throws `sign_in_required` if nobody is signed in. */
  requireSession(request: object): Session
}

/** Sign-in for a web app, by the authorization code flow with PKCE. */
export function createWebClient(options: WebClientOptions): WebClient {
  const gate = new Gate(readWebSettings(options))
  return {
    express: (guard) => forExpress(gate, isRequired(guard)),
    fastify: (guard) => forFastify(gate, isRequired(guard)),
    node: (handler, guard) => forNode(gate, isRequired(guard), checkHandler(handler)),
    handler: (handler, guard) => forFetch(gate, isRequired(guard), checkHandler(handler)),
    session: (request) => gate.session(request),
    requireSession(request) {
      const session = gate.session(request)
      if (!session) throw new AuthError('sign_in_required', 'Sign in first.')
      return session
    },
  }
}

/** Strict, because a misspelt guard would leave a page open. */
function isRequired(guard: Guard = {}): boolean {
  demand(
    !guard || !('headers' in Object(guard)),
    'Call the adapter, as in app.use(auth.express()).',
  )
  checkKeys('The guard', guard, ['required'])
  checkOptional('required', guard.required, 'boolean')
  return guard.required ?? false
}

function checkHandler<Handler>(handler: Handler): Handler {
  demand(typeof handler === 'function', 'The handler must be a function.')
  return handler
}
