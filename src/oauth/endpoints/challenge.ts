import type { FactorMethod } from '../../directory/factor-methods.ts'
import { NO_STORE } from '../../http/headers.ts'
import { Refusal } from '../../http/refusal.ts'
import { MFA_OOB, MFA_OTP } from '../../registry/grant-types.ts'
import { list } from '../../text/quote.ts'
import { admitCaller } from '../direct/caller.ts'
import { channelNamed, grantsInReach, methodsInReach } from '../direct/methods.ts'
import { requireWaitingSignIn } from '../direct/mfa-token.ts'
import { describeOob } from '../direct/oob-codes.ts'
import type { Endpoint } from '../endpoint.ts'

/** After `mfa_required`: picks the second factor, and sends its code or push if it has one. */
export const challengeEndpoint: Endpoint = {
  name: 'challenge',
  methods: ['POST'],
  caller: 'client',
  refusalEvent: 'challenge',

  async handle(call, services) {
    const context = await admitCaller(call, services)
    const { client, parameters, trace } = context
    const { state, methods } = await requireWaitingSignIn(context, services)
    const grants = grantsInReach(client, parameters.words('challenge_types_supported'))
    const method = choose(methodsInReach(methods, grants), parameters.get('channel_hint'))
    if (!method) {
      throw new Refusal('invalid_request', 'The user has no authenticator for such a challenge.', {
        cause: `${state.user.login} can show ${list(methods)}, and the request allows none of them.`,
        fix: 'Check channel_hint, challenge_types_supported, and `grantTypes` of the client.',
      })
    }

    const reply = call.reply.headers(NO_STORE)
    if (method === 'totp') return reply.send({ challenge_type: MFA_OTP })
    const { challenge } = await services.factorSteps.challenge(state, method, trace)
    const sent = challenge && describeOob(challenge.id, method, challenge.code)
    return reply.send({ challenge_type: MFA_OOB, ...sent })
  },
}

/** With a hint, nothing is sent by any other channel. */
function choose(methods: FactorMethod[], hint: string | undefined): FactorMethod | undefined {
  if (hint === undefined) return methods[0]
  return [channelNamed(hint), 'totp' as const].find((method) => methods.includes(method))
}
