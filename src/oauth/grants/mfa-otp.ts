import { MFA_OTP } from '../../registry/grant-types.ts'
import { foreseeSecondFactor } from '../direct/foresight.ts'
import { servesDirectGrants } from '../direct/methods.ts'
import { requireWaitingSignIn } from '../direct/mfa-token.ts'
import { conclude, showFactor } from '../direct/progress.ts'
import type { GrantType } from './grant-type.ts'

/** An authenticator app's code as the second factor. */
export const mfaOtpGrant: GrantType = {
  name: MFA_OTP,
  subjects: ['user'],
  isServedBy: servesDirectGrants,
  foresee: foreseeSecondFactor,

  async prove(context, services) {
    const code = { method: 'totp', answer: context.parameters.require('otp') } as const
    const { state } = await requireWaitingSignIn(context, services)
    return conclude(context, services, await showFactor(context, services, state, code))
  },
}
