import { OOB } from '../../registry/grant-types.ts'
import { requireIssuedTo } from '../../tokens/grants.ts'
import { foreseeFirstFactor } from '../direct/foresight.ts'
import { answerAsDecoy, atEvenPace, isDecoy } from '../direct/login-hint.ts'
import { readBindingCode, servesDirectGrants } from '../direct/methods.ts'
import { oobCodes } from '../direct/oob-codes.ts'
import { afterFirstFactor, checkScopes, showFactor } from '../direct/progress.ts'
import { expired } from '../direct/refusals.ts'
import type { GrantType } from './grant-type.ts'

/** A sent code or a push as the first factor. It begins at `/primary-authenticate`. */
export const oobGrant: GrantType = {
  name: OOB,
  subjects: ['user'],
  isServedBy: servesDirectGrants,
  foresee: foreseeFirstFactor,

  async prove(context, services) {
    const { parameters } = context
    const request = await oobCodes(services).find(parameters.require('oob_code'))
    if (!request) throw expired('oob_code', 'The oob_code is unknown, or over 5 minutes old.')
    requireIssuedTo(context, request, 'oob_code')
    const { channel: method, signIn } = request
    const answer = readBindingCode(parameters, method)
    await checkScopes(context, services)

    const { user, proofs, spend } = await atEvenPace(services, async () => {
      if (isDecoy(signIn)) return answerAsDecoy(signIn, method, services)
      const state = await services.signIns.find('grant', signIn.token)
      if (!state?.challenge) throw expired('oob_code', 'The oob_code was used or withdrawn.')
      return showFactor(context, services, state, { method, answer })
    })
    return afterFirstFactor(context, services, { user, proofs, requireCurrent: spend })
  },
}
