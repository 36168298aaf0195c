import type { FastifyReply } from 'fastify'
import type { Parameters } from '../http/parameters.ts'
import { redirect } from '../pages/navigation.ts'
import type { Call } from './endpoint.ts'

/** A browser keeps our SameSite cookies out of another site's POST, and sends them with a GET. */
export function isCrossSitePost({ request }: Call): boolean {
  return request.method === 'POST' && request.headers['sec-fetch-site'] === 'cross-site'
}

export function repeatAsGet(
  { server, reply }: Call,
  name: string,
  parameters: Parameters,
): FastifyReply {
  return redirect(reply, `${new URL(server.endpointBase).pathname}/${name}?${parameters}`)
}
