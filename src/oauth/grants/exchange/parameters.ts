import type { Parameters } from '../../../http/parameters.ts'
import { Refusal } from '../../../http/refusal.ts'
import { list } from '../../../text/quote.ts'

const URN = 'urn:ietf:params:oauth:token-type:'

export const TOKEN_TYPES = {
  access: `${URN}access_token`,
  id: `${URN}id_token`,
  identityGrant: `${URN}id-jag`,
}

export function requireType(parameters: Parameters, name: string, types: string[]): string {
  const sent = parameters.require(name)
  if (types.includes(sent)) return sent
  throw new Refusal('invalid_request', `'${name}' is invalid or not supported.`, {
    fix: `Send one of ${list(types)}.`,
  })
}

/** It would ask for a token that names who acts, and ours have no `act` claim. */
export function refuseActor(parameters: Parameters): void {
  if (!parameters.has('actor_token')) return
  throw new Refusal('invalid_request', "'actor_token' is not supported in this exchange.")
}

/** RFC 8693 §2.2.2 */
export function invalidToken(name: 'subject_token' | 'actor_token', problem: string): Refusal {
  const cause = `The ${name} is not good. ${problem}`
  return new Refusal('invalid_request', `'${name}' is invalid.`, { cause })
}

export function wrongClient(needed: string): Refusal {
  return new Refusal('unauthorized_client', `This exchange is for ${needed}.`)
}
