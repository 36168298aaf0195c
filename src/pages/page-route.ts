import type { FastifyReply, FastifyRequest } from 'fastify'
import type { Answer, Method, Route } from '../http/routes.ts'
import type { PageServices } from './services.ts'

type PageHandler<Services> = (
  request: FastifyRequest,
  reply: FastifyReply,
  services: Services,
) => Answer

/** A route for people: whatever goes wrong in it is shown as a page. */
export function pageRoute<Services extends PageServices>(
  services: Services,
  methods: Method[],
  path: string,
  handle: PageHandler<Services>,
): Route {
  return {
    paths: [path],
    methods,
    handle: (request, reply) => handle(request, reply, services),
    refuse: (reply, refusal) => services.pages.refuse(reply, refusal),
  }
}

/** A page whose form posts to its own path. */
export function pageWithForm<Services extends PageServices>(
  services: Services,
  path: string,
  show: PageHandler<Services>,
  submit: PageHandler<Services>,
): Route {
  return pageRoute(services, ['GET', 'POST'], path, (request, reply) => {
    return (request.method === 'GET' ? show : submit)(request, reply, services)
  })
}
