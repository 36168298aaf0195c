import { OTP } from '../../registry/grant-types.ts'
import { foreseeFirstFactor } from '../direct/foresight.ts'
import { answerAsDecoy, atEvenPace, beginWith, isDecoy } from '../direct/login-hint.ts'
import { servesDirectGrants } from '../direct/methods.ts'
import { afterFirstFactor, checkScopes, showFactor } from '../direct/progress.ts'
import type { OAuthServices } from '../services.ts'
import type { GrantContext, GrantType } from './grant-type.ts'

/** An authenticator app's code as the first factor. */
export const otpGrant: GrantType = {
  name: OTP,
  subjects: ['user'],
  isServedBy: servesDirectGrants,
  foresee: foreseeFirstFactor,

  async prove(context, services) {
    const answer = context.parameters.require('otp')
    await checkScopes(context, services)

    const { user, proofs, spend } = await atEvenPace(services, () =>
      verify(context, services, answer),
    )
    return afterFirstFactor(context, services, { user, proofs, requireCurrent: spend })
  },
}

async function verify(context: GrantContext, services: OAuthServices, answer: string) {
  const begun = await beginWith('totp', context, services)
  if (isDecoy(begun)) return answerAsDecoy(begun, 'totp', services)
  try {
    return await showFactor(context, services, begun, { method: 'totp', answer })
  } catch (error) {
    await services.signIns.cancel('grant', begun.token)
    throw error
  }
}
