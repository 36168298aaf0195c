import { z } from 'zod'
import { Refusal } from '../http/refusal.ts'
import type { Origin } from '../http/trace.ts'
import { name } from '../provisioning/definitions/fields.ts'
import { clientNamed, userNamed } from '../server/lookups.ts'
import type { Services } from '../server/services.ts'
import { acrSchema, assumeSignIn } from './assumed-sign-in.ts'
import type { SessionCookie } from './test-server.ts'

export const cookieForSchema = z.strictObject({
  user: name,
  client: name.optional(),
  acr: acrSchema,
})

export async function cookieFor(
  services: Services,
  order: z.output<typeof cookieForSchema>,
  origin: Origin,
): Promise<SessionCookie> {
  const user = await userNamed(services, order.user)
  if (user.status !== 'ACTIVE') {
    throw new Refusal('access_denied', `The user ${user.login} is ${user.status.toLowerCase()}.`)
  }
  const client = order.client === undefined ? undefined : await clientNamed(services, order.client)
  const authentication = await assumeSignIn(services, { user, client, acr: order.acr })
  const { hostname, protocol } = new URL(services.url)
  return {
    name: services.cookies.nameOf('session'),
    value: await services.sessions.start(authentication, { client }, origin),
    domain: hostname,
    path: '/',
    httpOnly: true,
    secure: protocol === 'https:',
    sameSite: protocol === 'https:' ? 'None' : 'Lax',
  }
}
