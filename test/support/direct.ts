import { decodeJwt } from 'jose'
import { quickExample } from './back-channel.ts'
import { BEN, CLEO } from './example.ts'
import { switchTo, totpCode } from './factors.ts'

export const OTP = 'urn:okta:params:oauth:grant-type:otp'
export const OOB = 'urn:okta:params:oauth:grant-type:oob'
export const MFA_OTP = 'http://auth0.com/oauth/grant-type/mfa-otp'
export const MFA_OOB = 'http://auth0.com/oauth/grant-type/mfa-oob'

export const DIRECT = {
  id: 'direct',
  type: 'native',
  grantTypes: ['password', 'refresh_token', OTP, OOB, MFA_OTP, MFA_OOB],
}
export const OTHER = { ...DIRECT, id: 'other' }
export const STRICT = { ...DIRECT, id: 'strict', requireSecondFactor: true }

/** She has every factor that a config can give. Cleo has only an authenticator app, and Ben nothing. */
export const DORA = {
  login: 'dora@example.com',
  password: 'dora-test-password-1',
  totpSecret: CLEO.totpSecret,
  otpPhone: '+1 415 555 0100',
  otpEmail: true,
}

export function directExample(edit = (_config) => {}) {
  return quickExample((config) => {
    config.users.push(...structuredClone([CLEO, DORA]))
    config.clients.push(...structuredClone([DIRECT, OTHER, STRICT]))
    edit(config)
  })
}

export function claimsOf(response) {
  if (response.status === 200) return decodeJwt(response.body.id_token)
  throw new Error(`No tokens: ${response.text}`)
}

/** Sets a browser up for the user's pushes. What it returns answers the newest: a number approves. */
export async function pushAnswerer(grantor, user = BEN) {
  const request = { user, prompt: 'enroll_authenticator', enroll_amr_values: 'okta_verify' }
  const flow = await grantor.at().authorize(request)
  const { browser } = flow
  if (user.totpSecret) await browser.submit(flow, { code: totpCode(grantor, user.totpSecret) })
  await browser.submit(await switchTo(browser, flow, 'push'))

  return async (number = undefined) => {
    const page = await browser.open(`${grantor.url}/approvals`)
    await browser.submit(page, number ? { decision: 'allow', code: number } : { decision: 'deny' })
  }
}
