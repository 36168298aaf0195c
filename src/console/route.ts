import type { Route } from '../http/routes.ts'
import { PATHS } from '../pages/paths.ts'
import type { ConsoleServices } from './services.ts'

/** The admin console. Its pages are loaded at the first visit, which keeps the start quick. */
export function consoleRoute(services: ConsoleServices): Route {
  return {
    paths: [PATHS.console, `${PATHS.console}/*`],
    methods: ['GET', 'POST'],
    handle: async (_request, reply) => (await import('./answer.ts')).answer(reply, services),
    refuse: (reply, refusal) => services.pages.refuse(reply, refusal),
  }
}
