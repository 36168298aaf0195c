import { isoTime } from '../time/clock.ts'
import type { Session } from './sessions.ts'

/** A session as Okta's Sessions API and its hooks show one. */
export function sessionSummary(
  session: Omit<Session, 'proofs'>,
  expiresAt: number,
  organizationId: string,
) {
  const { id, user, amr, signedInAt, providerId } = session
  return {
    id,
    userId: user.id,
    login: user.login,
    createdAt: isoTime(signedInAt),
    expiresAt: isoTime(expiresAt),
    status: 'ACTIVE',
    lastPasswordVerification: amr.includes('pwd') ? isoTime(signedInAt) : null,
    lastFactorVerification: amr.includes('mfa') ? isoTime(signedInAt) : null,
    amr,
    idp: providerId ? { id: providerId, type: 'SOCIAL' } : { id: organizationId, type: 'OKTA' },
    mfaActive: amr.includes('mfa'),
  }
}
