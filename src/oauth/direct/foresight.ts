import type { FactorMethod } from '../../directory/factor-methods.ts'
import { Refusal } from '../../http/refusal.ts'
import { OOB, OTP } from '../../registry/grant-types.ts'
import { kindOf, type Proof, summarizeProofs } from '../../signin/proofs.ts'
import { nextStep } from '../../signin/steps.ts'
import { list } from '../../text/quote.ts'
import type { Foresight, Question } from '../../tokens/explanation.ts'
import type { OAuthServices } from '../services.ts'
import { methodsInReach, OOB_CHANNELS } from './methods.ts'
import { cannotGoOn, mfaRequired } from './refusals.ts'

// For `grantor explain`: what would come of a right password or code.

type Method = FactorMethod | 'password'

const FIRST_FACTORS = new Map<string, Method[]>([
  ['password', ['password']],
  [OTP, ['totp']],
  [OOB, OOB_CHANNELS],
])

export async function foreseeFirstFactor(
  question: Question,
  services: OAuthServices,
): Promise<Foresight> {
  const { client, grantType } = question
  const { user, standing, held } = await meansOf(question, services)
  const [method] = held(FIRST_FACTORS.get(grantType) ?? [])
  if (!method) throw lacking(`${user.login} has no factor that this grant type takes.`)

  const now = services.clock.now()
  const proofs = [{ method, at: now }]
  const step = nextStep(proofs, standing, {}, now)
  if (step.next === 'done') return foresightOf(proofs)
  const methods = step.next === 'factor' ? methodsInReach(step.methods, client.grantTypes) : []
  throw methods.length > 0 ? mfaRequired(user, methods) : cannotGoOn(grantType, user, step)
}

export async function foreseeSecondFactor(
  question: Question,
  services: OAuthServices,
): Promise<Foresight> {
  const { client, grantType } = question
  const { user, standing, held } = await meansOf(question, services)
  const seconds = methodsInReach(standing.usable, [grantType])
  if (seconds.length === 0) throw lacking(`${user.login} has no factor that this grant type takes.`)

  const at = services.clock.now()
  for (const first of held(client.grantTypes.flatMap((name) => FIRST_FACTORS.get(name) ?? []))) {
    const second = seconds.find((method) => kindOf(method) !== kindOf(first))
    if (second) return foresightOf([first, second].map((method) => ({ method, at })))
  }
  throw new Refusal('invalid_grant', 'The client can get no mfa_token for this user.', {
    fix: `It needs one of ${list([...FIRST_FACTORS.keys()])}, for another of the user's factors.`,
  })
}

async function meansOf({ client, user }: Question, { standings }: OAuthServices) {
  if (!user) throw new Refusal('invalid_request', 'The grant type needs a user.')
  const standing = await standings.of(user, client)
  const held = (methods: Method[]) =>
    methods.filter((method) => method === 'password' || standing.usable.includes(method))
  return { user, standing, held }
}

function foresightOf(proofs: Proof[]): Foresight {
  return { amr: summarizeProofs(proofs).amr }
}

function lacking(cause: string): Refusal {
  return new Refusal('invalid_grant', cause, {
    fix: 'Let the user set one up, and check `secondFactor` and `delivery` in the config.',
  })
}
