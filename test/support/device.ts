import { ADA, byId, example } from './example.ts'
import { isSignInPage } from './user-agent.ts'

export const TV = byId(example().clients, 'tv')

/** A device that has asked for its codes, which are members of it. */
export async function startDevice(issuer, scope = 'openid offline_access', client = TV) {
  const response = await issuer.post('device/authorize', client, { scope })
  if (response.status !== 200) throw new Error(`No device code: ${response.text}`)
  const fields = { grant_type: TV.grantTypes[0], device_code: response.body.device_code }
  return { ...response.body, fields, poll: () => issuer.post('token', client, fields) }
}

/** Types a code at `uri`, signs in where asked, and returns the page that follows. */
export async function enterCode(browser, uri, code, user = ADA) {
  const page = await browser.submit(await browser.open(uri), { code })
  return isSignInPage(page) ? browser.signIn(page, user) : page
}

/** Takes a device's code to the confirmation page, and answers there. */
export async function decide(browser, { verification_uri, user_code }, decision) {
  return browser.submit(await enterCode(browser, verification_uri, user_code), { decision })
}
