import type { FactorMethod } from '../../directory/factor-methods.ts'
import { NO_STORE } from '../../http/headers.ts'
import { Refusal } from '../../http/refusal.ts'
import { senderOf } from '../../http/senders.ts'
import { requireGrantType } from '../../policy/access.ts'
import { OOB } from '../../registry/grant-types.ts'
import { numberToMatch } from '../../signin/authenticators/push.ts'
import { firstStepCount } from '../../signin/guess-kinds.ts'
import type { SignInState } from '../../signin/sign-in-state.ts'
import { admitCaller } from '../direct/caller.ts'
import { atEvenPace, beginWith, type Decoy, isDecoy } from '../direct/login-hint.ts'
import { channelNamed } from '../direct/methods.ts'
import { describeOob, oobCodes } from '../direct/oob-codes.ts'
import type { Call, Endpoint } from '../endpoint.ts'
import { notAmong } from '../not-among.ts'
import { auditRefusal } from '../refusal-audit.ts'
import type { OAuthServices } from '../services.ts'

/** They send the code or the push of the oob grant. The second is Okta's older name for the first. */
export const PRIMARY_AUTHENTICATION_ENDPOINTS = ['primary-authenticate', 'oob-authenticate'].map(
  (name): Endpoint => ({
    name,
    methods: ['POST'],
    caller: 'client',
    refusalEvent: 'challenge',
    handle,
  }),
)

async function handle(call: Call, services: OAuthServices) {
  const context = await admitCaller(call, services)
  const { server, client, parameters } = context
  requireGrantType(client, OOB)
  const hint = parameters.get('challenge_hint') ?? OOB
  if (hint !== OOB) throw notAmong('invalid_request', 'challenge_hint', hint, [OOB])
  const channel = channelNamed(parameters.require('channel_hint'))
  if (!(await services.standings.offered()).includes(channel)) {
    throw new Refusal('invalid_request', `The channel '${channel}' is not available.`, {
      fix: 'Check `secondFactor` and `delivery` in the config.',
    })
  }

  const { signIn, code } = await atEvenPace(services, async () => {
    const begun = await beginWith(channel, context, services)
    return isDecoy(begun)
      ? feign(begun, channel, call, services)
      : send(begun, channel, call, services)
  })
  const request = { serverId: server.id, clientId: client.id, channel, signIn }
  const sender = senderOf(context.trace)
  const oobCode = await oobCodes(services).issue(services.queries, request, { sender })
  return call.reply.headers(NO_STORE).send(describeOob(oobCode, channel, code))
}

async function send(
  state: SignInState,
  channel: FactorMethod,
  { request }: Call,
  { factorSteps }: OAuthServices,
) {
  const { token, challenge } = await factorSteps.challenge(state, channel, request.trace)
  return { signIn: { token }, code: challenge?.code }
}

/** It meets the same limit as a real message. Only the owner is told that none went out. */
async function feign(decoy: Decoy, channel: FactorMethod, call: Call, services: OAuthServices) {
  await services.guessLimits.charge(firstStepCount('message', decoy.guessKey, channel))
  const unsent = new Refusal('invalid_grant', `Nothing was sent. ${decoy.cause}`)
  call.request.trace.diagnosis = unsent.diagnosis
  auditRefusal(call, services, 'challenge', unsent)
  return { signIn: decoy, code: numberToMatch(services.random) }
}
