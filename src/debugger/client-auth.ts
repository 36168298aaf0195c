import { Refusal } from '../http/refusal.ts'
import type { Client } from '../registry/clients.ts'
import type { Fields } from './http-request.ts'

interface Proof {
  headers?: Record<string, string>
  form?: Fields
}

const METHODS = new Map<string, (client: Client) => Proof>([
  ['client_secret_basic', (client) => ({ headers: { authorization: basic(client) } })],
  ['client_secret_post', ({ id, secret }) => ({ form: { client_id: id, client_secret: secret } })],
  ['none', ({ id }) => ({ form: { client_id: id } })],
])

/** What a request of this client carries, to say who sent it. */
export function proofOf(client: Client): Proof {
  const { authMethod = 'client_secret_basic' } = client
  const prove = METHODS.get(authMethod)
  if (prove) return prove(client)
  throw new Refusal('invalid_request', `The debugger cannot authenticate by ${authMethod}.`)
}

// RFC 6749 §2.3.1: both parts are form-encoded first.
function basic({ id, secret = '' }: Client): string {
  return `Basic ${btoa(`${encodeURIComponent(id)}:${encodeURIComponent(secret)}`)}`
}
