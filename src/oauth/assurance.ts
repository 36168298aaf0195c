import type { FactorMethod } from '../directory/factor-methods.ts'
import type { Parameters } from '../http/parameters.ts'
import { Refusal } from '../http/refusal.ts'
import { ACR_VALUES } from '../signin/steps.ts'
import { notAmong } from './not-among.ts'

/** Okta's words in `enroll_amr_values`. */
const METHOD_OF_AMR = new Map<string, FactorMethod>([
  ['otp', 'totp'],
  ['pop', 'passkey'],
  ['email', 'email'],
  ['sms', 'sms'],
  ['tel', 'voice'],
  ['okta_verify', 'push'],
  ['swk', 'push'],
])

/** As at Okta, values that are not known are ignored. */
export function readAcrValues(parameters: Parameters): string[] | undefined {
  return parameters.words('acr_values')?.filter((acr) => ACR_VALUES.includes(acr))
}

/** The factors that `prompt=enroll_authenticator` asks the user to set up. */
export function readEnrollment(parameters: Parameters): FactorMethod[][] | undefined {
  const isAsked = parameters.words('prompt')?.includes('enroll_authenticator') ?? false
  const words = parameters.words('enroll_amr_values')
  if (isAsked !== (words !== undefined)) {
    throw new Refusal(
      'invalid_request',
      "Send 'enroll_amr_values' and prompt=enroll_authenticator together.",
    )
  }
  return words?.map((word) => {
    const method = METHOD_OF_AMR.get(word)
    if (method) return [method]
    throw notAmong('invalid_request', 'enroll_amr_values', word, [...METHOD_OF_AMR.keys()])
  })
}
