import type { FastifyRequest } from 'fastify'
import { credentialsOf } from '../http/headers.ts'
import { OverLimit } from '../http/limit-refusals.ts'
import { Refusal } from '../http/refusal.ts'
import type { Sender } from '../http/senders.ts'
import type { DpopProofs } from '../tokens/dpop.ts'
import type { TokenInspector } from '../tokens/inspector.ts'
import { boundKeyOf } from '../tokens/jwt-reader.ts'
import { type Call, calledUrl } from './endpoint.ts'

const DESCRIPTIONS = {
  invalid: 'The access token is invalid.',
  expired: 'The access token has expired.',
  revoked: 'The access token has been revoked.',
}

export interface PresentedToken {
  scheme: 'Bearer' | 'DPoP'
  token: string
}

interface Dependencies {
  inspector: TokenInspector
  dpop: DpopProofs
}

type ResourceCall = Pick<Call, 'request' | 'server'>

export function tokenInHeader({ headers }: FastifyRequest): PresentedToken | undefined {
  for (const scheme of ['Bearer', 'DPoP'] as const) {
    const token = credentialsOf(headers.authorization, scheme)
    if (token) return { scheme, token }
  }
  return undefined
}

export function dpopProofOf({ headers }: FastifyRequest): string | undefined {
  return headers.dpop === undefined ? undefined : String(headers.dpop)
}

/** For our own protected endpoints: a live access token of this server, with its proof if it is bound. */
export async function requireAccessToken(
  call: ResourceCall,
  deps: Dependencies,
  presented: PresentedToken,
) {
  const { server, request } = call
  const found = await deps.inspector.inspect(server, presented.token)
  if ('cause' in found) {
    const cause = `The access token is not good. ${found.cause}`
    throw new Refusal('invalid_token', DESCRIPTIONS[found.status], { cause })
  }
  request.trace.client = found.client
  request.trace.user = found.grant?.user

  if (found.status !== 'jwt' || found.jwt.kind !== 'access') {
    const cause = `${found.status === 'jwt' ? 'An ID token' : 'A refresh token'} was sent.`
    throw invalid(cause, 'Send the access token.')
  }
  const sender: Sender = found.grant
    ? { kind: 'user', id: found.grant.user.id }
    : { kind: 'client', id: found.client.id }
  await requireBinding(call, deps, presented, { boundKey: boundKeyOf(found.jwt), sender })
  return found
}

/** RFC 9449 §7.1 and §7.2 */
async function requireBinding(
  call: ResourceCall,
  { dpop }: Dependencies,
  { scheme, token }: PresentedToken,
  { boundKey, sender }: { boundKey?: string; sender: Sender },
): Promise<void> {
  if (boundKey === undefined) {
    if (scheme === 'Bearer') return
    throw invalid('The token is bound to no key.', 'Send it as Authorization: Bearer <token>.')
  }
  if (scheme === 'Bearer') {
    throw invalid(
      'The token is bound to a key.',
      'Send it as Authorization: DPoP <token>, with a proof.',
    )
  }
  const target = {
    method: call.request.method,
    url: calledUrl(call),
    accessToken: token,
    boundKey,
    sender,
  }
  const provenKey = await dpop.verify(dpopProofOf(call.request), target).catch((error) => {
    if (!(error instanceof Refusal) || error instanceof OverLimit) throw error
    throw new Refusal(error.code, error.message, { ...error.detail, status: 401 })
  })
  if (provenKey !== boundKey) {
    throw invalid('The DPoP proof is by another key than the token is bound to.')
  }
}

function invalid(cause: string, fix?: string): Refusal {
  return new Refusal('invalid_token', DESCRIPTIONS.invalid, { cause, fix })
}
