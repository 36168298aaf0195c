import type { Parameters } from '../../http/parameters.ts'
import { Refusal } from '../../http/refusal.ts'
import { requireGrantType } from '../../policy/access.ts'
import { type Client, RESPONSE_PARTS, type ResponsePart } from '../../registry/clients.ts'
import type { UserRequest } from '../../signin/authorization-request.ts'
import { list } from '../../text/quote.ts'
import { notAmong } from '../not-among.ts'

export const RESPONSE_TYPES = [
  'code',
  'token',
  'id_token',
  'code id_token',
  'code token',
  'id_token token',
  'code id_token token',
  'none',
]

/** Also for a request that will be refused, whose client looks for the error where tokens would be. */
export function asksForTokens(parameters: Parameters): boolean {
  return parameters.words('response_type')?.some((word) => word.endsWith('token')) ?? false
}

/** RFC 6749 §3.1.1: the order of the words doesn't matter. */
export function readResponseType(parameters: Parameters, client: Client) {
  const sent = parameters.require('response_type')
  const words = parameters.words('response_type') ?? []
  if (!RESPONSE_TYPES.includes(words.toSorted().join(' '))) {
    throw notAmong('unsupported_response_type', 'response_type', sent, RESPONSE_TYPES)
  }
  const responseType = RESPONSE_PARTS.filter((part) => words.includes(part))
  const grantTypes = grantTypesFor(responseType, client)
  const onlyTokens = responseType.length > 0 && !responseType.includes('code')
  if (!onlyTokens) requireGrantType(client, grantTypes[0])
  requireResponseParts(client, responseType)
  return { responseType, grantTypes }
}

export function requireResponseParts(client: Client, parts: ResponsePart[]): void {
  const unlisted = parts.find((part) => !client.responseTypes.includes(part))
  if (unlisted === undefined) return
  const description = `The client's response types are ${list(client.responseTypes)}.`
  throw new Refusal('unsupported_response_type', description, {
    cause: `The client ${client.id} may not use the response type ${unlisted}.`,
    fix: fixFor(client, unlisted),
  })
}

function fixFor(client: Client, unlisted: ResponsePart): string {
  if (unlisted === 'token' && client.dpop) {
    return 'Use response_type=code. A token from a redirect cannot be bound by DPoP.'
  }
  return unlisted === 'code' || client.grantTypes.includes('implicit')
    ? 'Add it to `responseTypes` of the client.'
    : 'Use response_type=code, or add implicit to `grantTypes` of the client.'
}

function grantTypesFor(parts: ResponsePart[], client: Client): UserRequest['grantTypes'] {
  if (parts.includes('code')) {
    return parts.length > 1 ? ['authorization_code', 'implicit'] : ['authorization_code']
  }
  if (parts.length > 0) return ['implicit']
  // `none` has no grant type, so it is judged as the client's other requests would be.
  const has = (name: string) => client.grantTypes.includes(name)
  return has('implicit') && !has('authorization_code') ? ['implicit'] : ['authorization_code']
}
