import type { FactorMethod } from '../../directory/factor-methods.ts'
import type { User } from '../../directory/users.ts'
import { Refusal } from '../../http/refusal.ts'
import { resolveScopes } from '../../policy/requested-scopes.ts'
import { type Proof, summarizeProofs } from '../../signin/proofs.ts'
import { finished, type SignInState, unmetRequirements } from '../../signin/sign-in-state.ts'
import { nextStep, type Step } from '../../signin/steps.ts'
import type { Queries } from '../../store/tables.ts'
import { list } from '../../text/quote.ts'
import { readAcrValues } from '../assurance.ts'
import { type GrantContext, requestedScopes } from '../grants/grant-type.ts'
import { newGrant } from '../grants/new-grant.ts'
import type { OAuthServices } from '../services.ts'
import { grantsInReach, methodsInReach } from './methods.ts'
import { asFactorError, cannotGoOn, mfaRequired, pending } from './refusals.ts'

// How a sign-in moves on at the token endpoint: to tokens, to `mfa_required`, or to a refusal.

interface FirstFactor {
  user: User
  proofs: Proof[]
  requireCurrent(tx: Queries): Promise<void>
}

/** Call it first, so that a mistake of the app's costs the user no guess and no code. */
export async function checkScopes(
  { server, client, parameters }: GrantContext,
  { servers }: OAuthServices,
): Promise<void> {
  await resolveScopes(servers, { server, client, scopes: requestedScopes(parameters) }, true)
}

/** The state once the answer has been accepted. */
export async function showFactor(
  { trace }: GrantContext,
  { factorSteps }: OAuthServices,
  state: SignInState,
  { method, answer }: { method: FactorMethod; answer: string },
): Promise<SignInState> {
  const advanced = await factorSteps
    .verify(state, method, answer, trace)
    .catch((error) => asFactorError(method, error))
  if (advanced === state) throw pending()
  return advanced
}

/** This request's scopes and `acr_values` hold for the rest of the sign-in. */
export async function afterFirstFactor(
  context: GrantContext,
  services: OAuthServices,
  first: FirstFactor,
) {
  const { server, client, parameters } = context
  const state = await services.signIns.begin('grant', {
    ...first,
    client,
    demand: { acrValues: await levelsInReach(context, services, first) },
    order: { serverId: server.id, scopes: requestedScopes(parameters) },
  })
  return conclude(context, services, state)
}

export async function conclude(context: GrantContext, services: OAuthServices, state: SignInState) {
  const { step, user, token, order } = state
  if (step.next === 'done' && !step.isUnmet) {
    const { proofs, acr, spend } = finished(state)
    const signIn = { user, acr, ...summarizeProofs(proofs) }
    return newGrant(context, services, order?.scopes, { ...signIn, spend: ({ tx }) => spend(tx) })
  }
  const methods = methodsFor(context, step)
  if (methods.length > 0) throw mfaRequired(user, methods, token)

  await services.signIns.cancel('grant', token)
  throw step.next === 'done' ? unmetRequirements(user) : cannotGoOn(context.grantType, user, step)
}

/** The methods by which this client can take the step. */
function methodsFor({ client, parameters }: GrantContext, step: Step): FactorMethod[] {
  const grants = grantsInReach(client, parameters.words('grant_types_supported'))
  return step.next === 'factor' ? methodsInReach(step.methods, grants) : []
}

/** A level that only a page could reach is passed over, so that the client's next choice is tried. */
async function levelsInReach(
  context: GrantContext,
  { standings, clock }: OAuthServices,
  { user, proofs }: FirstFactor,
): Promise<string[] | undefined> {
  const asked = readAcrValues(context.parameters)
  if (!asked?.length) return undefined
  const standing = await standings.of(user, context.client)
  const isInReach = (acrValues: string[]) => {
    const step = nextStep(proofs, standing, { acrValues }, clock.now())
    return step.next === 'done' || methodsFor(context, step).length > 0
  }
  const levels = asked.filter((acr) => isInReach([acr]))
  if (levels.length > 0) return levels
  // The levels are not what stands in the way, and the refusal should name what does.
  if (!isInReach([])) return asked

  const { code, message } = unmetRequirements(user)
  throw new Refusal(code, message, {
    cause: `${user.login} can reach none of ${list(asked)} by the grant types of this client.`,
    fix: 'Give the client the mfa-otp and mfa-oob grant types. A passkey needs the code flow.',
  })
}
