import { Refusal } from '../http/refusal.ts'
import { senderOf } from '../http/senders.ts'
import type { Client } from '../registry/clients.ts'
import type { Caller } from '../tokens/grants.ts'
import { dpopProofOf } from './access-token.ts'
import { type Call, calledUrl } from './endpoint.ts'
import type { OAuthServices } from './services.ts'

type Prover = Caller & { keyThumbprint?: string }

/** The thumbprint of the DPoP key that a client's request proves, where a proof counts. */
export async function provenKey(call: Call, { dpop }: OAuthServices, client: Client) {
  const proof = dpopProofOf(call.request)
  const isHeeded = client.dpop || (proof !== undefined && call.server.profile.heedsEveryDpopProof)
  if (!isHeeded) return undefined
  call.reply.header('dpop-nonce', dpop.nonce())
  const { method, trace } = call.request
  return dpop.verify(proof, { method, url: calledUrl(call), sender: senderOf(trace) })
}

/** RFC 9449 §5 and §10 */
export function requireBoundKey(caller: Prover, boundKey: string | undefined, what: string): void {
  if (boundKey !== undefined && boundKey !== caller.keyThumbprint) throw otherKey(caller, what)
}

export function otherKey({ server, keyThumbprint }: Prover, what: string): Refusal {
  const { code } = server.profile.errors.otherKey
  return new Refusal(code, `Invalid DPoP Public Key binding in ${what}`, {
    cause: `The ${what} is bound to a key, and the request proves ${keyThumbprint ? 'another' : 'none'}.`,
    fix: 'Keep one DPoP key for as long as its tokens last.',
  })
}
