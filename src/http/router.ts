import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify'
import findMyWay from 'find-my-way'
import type { Logger } from '../logging/logger.ts'
import { methodNotAllowed, noteRefusal, notFound } from './errors.ts'
import { Refusal } from './refusal.ts'
import type { Route, RouteRequest } from './routes.ts'
import { pathOf } from './trace.ts'

interface Mount {
  route: Route
  /** The one of its paths that fitted, such as `/oauth2/:serverId/v1/token`. */
  pattern: string
}

declare module 'fastify' {
  interface FastifyRequest {
    /** Nothing if no route has its path. */
    mount?: Mount
  }
}

/** Every path is filed under this one method. */
const ANY = 'GET'

type Tree = ReturnType<typeof findMyWay>

/** By their patterns. A tree holds nothing else, so the servers of one process can share it. */
const trees = new Map<string, Tree>()

/**
 * Finds a route by its path alone, so that a wrong method gets a 405 and not a 404. Fastify would
 * build a tree of all paths for each of nine methods, which takes a tenth of a start.
 */
export class Router {
  readonly #mounts: Map<string, Mount>
  readonly #paths: Tree

  constructor(routes: Route[]) {
    const mounts = routes.flatMap((route) => route.paths.map((pattern) => ({ route, pattern })))
    this.#mounts = new Map(mounts.map((mount) => [mount.pattern, mount]))
    this.#paths = treeOf(mounts.map(({ pattern }) => pattern))
  }

  has(path: string): boolean {
    return this.#paths.find(ANY, path) !== null
  }

  /** Takes all of an app's requests. `refuseUnrouted` answers those that no route is for. */
  attachTo(app: FastifyInstance, logger: Logger, refuseUnrouted: Route['refuse']): void {
    app.decorateRequest('mount')
    // Also for a route whose own way to refuse fails.
    app.setErrorHandler((error, request, reply) => {
      return refuseUnrouted(reply, noteRefusal(error, request.trace, logger))
    })
    // For a method that Fastify doesn't route.
    app.setNotFoundHandler((request) => {
      throw nothingAt(request)
    })
    app.all<{ Params: RouteRequest['params'] }>('/*', {
      // Ahead of the body, since a bad one is refused in the route's own way.
      onRequest: (request, _reply, done) => done(this.#match(request)),
      handler: dispatch,
      async errorHandler(error, { mount, trace }, reply) {
        const refusal = noteRefusal(error, trace, logger)
        return mount ? mount.route.refuse(reply, refusal) : refuseUnrouted(reply, refusal)
      },
    })
  }

  #match(request: RouteRequest): Refusal | undefined {
    const found = this.#paths.find(ANY, request.url)
    if (!found) return undefined
    // What `onMaxParamLength` is found for.
    if (!found.store) {
      return new Refusal('invalid_request', 'A part of the path is too long.', { status: 414 })
    }
    request.mount = this.#mounts.get(found.store)
    request.params = found.params
    return undefined
  }
}

function treeOf(patterns: string[]): Tree {
  const known = trees.get(patterns.join())
  if (known) return known
  const tree = findMyWay({ querystringParser: () => ({}), onMaxParamLength: unused })
  for (const pattern of patterns) tree.on(ANY, pattern, unused, pattern)
  trees.set(patterns.join(), tree)
  return tree
}

async function dispatch(request: RouteRequest, reply: FastifyReply) {
  if (!request.mount) throw nothingAt(request)
  const { route } = request.mount
  const methods: readonly string[] = route.methods
  if (methods.includes(request.method)) return route.handle(request, reply)
  if (request.method === 'OPTIONS' && route.preflight) return route.preflight(reply)
  throw methodNotAllowed(methods)
}

function nothingAt(request: FastifyRequest): Refusal {
  return notFound(`${pathOf(request)} (Path)`, {
    cause: 'Nothing is served at this path.',
    fix: 'Endpoints are under /oauth2/SERVER/v1/, and under /oauth2/v1/ for the org server.',
  })
}

/** The library wants handlers, and is only asked to find. */
function unused(): void {}
