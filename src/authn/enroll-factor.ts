import { readPhoneNumber } from '../directory/addresses.ts'
import { requireText, validationFailed } from '../http/okta-api.ts'
import { totpSetup } from '../signin/authenticators/totp.ts'
import { OutOfOrder, type SignInState } from '../signin/sign-in-state.ts'
import { isJsonObject, type JsonObject } from '../store/json.ts'
import { list } from '../text/quote.ts'
import { factorWithId, requireFactors } from './okta-factors.ts'
import type { AuthnServices } from './services.ts'
import { enrollActivate } from './statuses.ts'
import { type Move, outcomeOf } from './transaction.ts'

/** Shows the key of an authenticator app, or sends a code. No factor is stored until it is activated. */
export async function enrollFactor(
  { state, body, trace }: Move,
  services: AuthnServices,
): Promise<object> {
  const { url, factorSteps } = services
  const offered = requireFactors(state, 'enroll')
  const factor = offered.find(({ factorType }) => factorType === body.factorType)
  if (!factor) {
    const types = offered.map(({ factorType }) => factorType)
    throw validationFailed('factorType', `It must be one of ${list(types)}.`)
  }
  const { method } = factor
  if (method === 'totp') return enrollActivate(url, state, factor, await keyFor(state, services))
  const number = method === 'email' ? undefined : phoneNumberIn(body)
  return enrollActivate(url, await factorSteps.challenge(state, method, trace, number), factor)
}

export async function resendActivation(
  { state, factorId, trace }: Move,
  { url, factorSteps }: AuthnServices,
): Promise<object> {
  const factor = factorWithId(requireFactors(state, 'enroll'), factorId)
  if (state.challenge?.method !== factor.method) throw new OutOfOrder(state, 'sending again')
  return enrollActivate(url, await factorSteps.challenge(state, factor.method, trace), factor)
}

export async function activateFactor(
  { state, body, factorId, trace }: Move,
  services: AuthnServices,
): Promise<object> {
  const { method } = factorWithId(requireFactors(state, 'enroll'), factorId)
  const passCode = requireText(body, 'passCode')
  const enrolled = await services.factorSteps.enroll(state, method, passCode, trace)
  return outcomeOf({ state: enrolled.state, trace }, services)
}

async function keyFor({ seed, user }: SignInState, { installation }: AuthnServices) {
  const organizationName = (await installation.settings()).organization.name
  const { secret, uri } = await totpSetup({ seed, user, organizationName })
  const { renderSVG } = await import('uqr')
  const type = 'image/svg+xml'
  // Okta links to an image. Here it is in the link itself, so no URL gives the key away.
  const href = `data:${type};base64,${Buffer.from(renderSVG(uri, { border: 4 })).toString('base64')}`
  return {
    timeStep: 30,
    sharedSecret: secret,
    encoding: 'base32',
    keyLength: 6,
    _links: { qrcode: { href, type } },
  }
}

function phoneNumberIn({ profile }: JsonObject): string {
  const number = readPhoneNumber(requireText(isJsonObject(profile) ? profile : {}, 'phoneNumber'))
  if (number !== undefined) return number
  throw validationFailed('phoneNumber', 'It must have a country code, as in +1 415 555 0100.')
}
