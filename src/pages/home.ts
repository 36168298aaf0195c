import type { FastifyReply, FastifyRequest } from 'fastify'
import { currentSession } from './current-session.ts'
import type { PageServices } from './services.ts'
import { signOutForm } from './sign-out.ts'
import { homeView } from './views/session.tsx'

export async function showHome(
  request: FastifyRequest,
  reply: FastifyReply,
  services: PageServices,
) {
  const session = await currentSession(request, services)
  return services.pages.send(reply, homeView(session && signOutForm(services, session)))
}
