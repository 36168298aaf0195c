import type { FastifyReply, FastifyRequest } from 'fastify'
import type { User } from '../directory/users.ts'
import { redirect } from './navigation.ts'
import { PATHS } from './paths.ts'
import type { PageServices } from './services.ts'
import { withSession } from './sign-in/own-pages.ts'
import type { AppRequest } from './views/app-requests.tsx'

/** The CIBA requests that wait for any of these users. */
export async function appRequestsFor(users: User[], { deviceCodes, clients }: PageServices) {
  const requests: AppRequest[] = []
  for (const [userId, login] of new Map(users.map((user) => [user.id, user.login]))) {
    for (const { hash, clientId } of await deviceCodes.waitingFor(userId)) {
      const client = await clients.find(clientId)
      if (client?.status === 'active') requests.push({ id: hash, appName: client.name, login })
    }
  }
  return requests
}

/** The approvals page can't demand a session itself, since a push is answered without one. */
export function signInForApprovals(_: FastifyRequest, reply: FastifyReply, services: PageServices) {
  const ownPage = PATHS.approvals
  return withSession(reply, services, { ownPage }, () => redirect(reply, ownPage))
}
