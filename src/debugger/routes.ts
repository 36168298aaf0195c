import type { FastifyInstance } from 'fastify'
import { requireLocalCaller } from '../http/own-origin.ts'
import type { Method, Route } from '../http/routes.ts'
import { PATHS } from '../pages/paths.ts'
import type { Debugger } from './debugger.ts'
import { DEBUGGER_PATHS, runPath } from './paths.ts'
import type { DebuggerOptions, DebuggerServices } from './services.ts'

type Handler = Exclude<keyof Debugger, 'observe'>

const ROUTES: [path: string, methods: Method[], handler: Handler][] = [
  [DEBUGGER_PATHS.home, ['GET', 'HEAD'], 'showHome'],
  [DEBUGGER_PATHS.choose, ['POST'], 'showHome'],
  [DEBUGGER_PATHS.inspect, ['POST'], 'inspect'],
  [DEBUGGER_PATHS.runs, ['POST'], 'startRun'],
  [DEBUGGER_PATHS.outbox, ['GET'], 'showOutbox'],
  [runPath(':runId'), ['GET'], 'showRun'],
  [runPath(':runId/:followUpId'), ['POST'], 'followUp'],
]

/** The routes with the debugger as their home page. Its code is loaded at the first visit. */
export function withDebugger(
  routes: Route[],
  services: DebuggerServices,
  app: FastifyInstance,
  options: DebuggerOptions = {},
): Route[] {
  let loaded: Debugger | undefined
  async function load(): Promise<Debugger> {
    const { Debugger } = await import('./debugger.ts')
    loaded ??= new Debugger(services, app, options)
    return loaded
  }

  app.addHook('onSend', (_request, reply, payload, done) => {
    const work = loaded?.observe(reply, payload)
    if (work) work.then(() => done(null, ''), done)
    else done(null, payload)
  })

  const own = ROUTES.map(
    ([path, methods, handler]): Route => ({
      paths: [path],
      methods,
      async handle(request, reply) {
        requireLocalCaller(request, services.url)
        return (await load())[handler](request, reply)
      },
      refuse: (reply, refusal) => services.pages.refuse(reply, refusal),
    }),
  )
  return [...routes.map(moveHostedHome), ...own]
}

function moveHostedHome(route: Route): Route {
  return route.paths.includes(PATHS.home) ? { ...route, paths: [DEBUGGER_PATHS.hostedHome] } : route
}
