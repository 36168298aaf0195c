import { MFA_OOB } from '../../registry/grant-types.ts'
import { secretsMatch } from '../../secrets/digest.ts'
import { foreseeSecondFactor } from '../direct/foresight.ts'
import { readBindingCode, servesDirectGrants } from '../direct/methods.ts'
import { requireWaitingSignIn } from '../direct/mfa-token.ts'
import { conclude, showFactor } from '../direct/progress.ts'
import { expired } from '../direct/refusals.ts'
import type { GrantType } from './grant-type.ts'

/** A sent code or a push as the second factor. It begins at `/challenge`. */
export const mfaOobGrant: GrantType = {
  name: MFA_OOB,
  subjects: ['user'],
  isServedBy: servesDirectGrants,
  foresee: foreseeSecondFactor,

  async prove(context, services) {
    const oobCode = context.parameters.require('oob_code')
    const { state } = await requireWaitingSignIn(context, services)
    const { challenge } = state
    if (!challenge || !secretsMatch(oobCode, challenge.id)) {
      throw expired('oob_code', "The oob_code is not that of this sign-in's latest challenge.")
    }
    const { method } = challenge
    const answer = readBindingCode(context.parameters, method)
    const advanced = await showFactor(context, services, state, { method, answer })
    return conclude(context, services, advanced)
  },
}
