import { serverParty } from '../audit/event.ts'
import { type OAuthEventName, oauthEvent } from '../audit/event-types.ts'
import { refusalEvent } from '../audit/refusals.ts'
import { OverLimit } from '../http/limit-refusals.ts'
import type { ErrorCode, Refusal } from '../http/refusal.ts'
import type { Call } from './endpoint.ts'
import type { OAuthServices } from './services.ts'

/** These are steps of a flow that goes well. */
const ROUTINE: ErrorCode[] = ['authorization_pending', 'use_dpop_nonce']

/** Records a refusal under its endpoint's event. A failed client authentication has its own. */
export function auditRefusal(
  { request, server }: Call,
  { audit }: OAuthServices,
  name: OAuthEventName | undefined,
  refusal: Refusal,
): void {
  if (ROUTINE.includes(refusal.code)) return
  // A rate limit records itself, once a minute.
  if (refusal instanceof OverLimit && refusal.status === 429) return
  const { trace } = request
  const ofEndpoint = name && oauthEvent(server, name)
  const failedToProve = refusal.code === 'invalid_client' && !trace.proven && name !== 'authorize'
  const type = failedToProve ? 'app.oauth2.invalid_client_credentials' : ofEndpoint
  if (!type) return

  const actedBy = name?.startsWith('authorize') && trace.user ? 'user' : 'client'
  const event = refusalEvent(type, refusal, trace, { actedBy, server: serverParty(server) })
  audit.enqueue(event, trace.origin)
}
