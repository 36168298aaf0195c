import { Refusal } from '../../http/refusal.ts'
import { authenticateClient } from '../client-auth/authenticate.ts'
import type { Call } from '../endpoint.ts'
import type { OAuthServices } from '../services.ts'
import { servesDirectGrants } from './methods.ts'

/** The first step of the endpoints that send a code or a push. */
export async function admitCaller(call: Call, services: OAuthServices) {
  const { server, request } = call
  const { client, parameters } = await authenticateClient(call, services, { exactMethod: true })
  if (servesDirectGrants(server)) return { server, client, parameters, trace: request.trace }
  throw new Refusal('unsupported_grant_type', 'This server has no direct authentication.', {
    fix: 'Use a server with `profile: okta`, or the code flow.',
  })
}
