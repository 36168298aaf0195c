import { ADA } from './example.ts'
import { isSignInPage } from './user-agent.ts'

export const CIBA = 'urn:openid:params:grant-type:ciba'
export const DESK = {
  id: 'desk',
  name: 'Help Desk',
  type: 'web',
  secret: 'help-desk-test-secret-0123456789abcdef',
  grantTypes: [CIBA, 'refresh_token'],
}

/** A sound request for Ada, but for `fields`. */
export function ask(issuer, fields = {}, client = DESK) {
  return issuer.post('bc/authorize', client, { scope: 'openid', login_hint: ADA.login, ...fields })
}

/** A request that waits, with the link that its user was sent if the server has an outbox. */
export async function startRequest(grantor, fields = {}, client = DESK) {
  const response = await ask(grantor.at(), fields, client)
  if (response.status !== 200) throw new Error(`No request: ${response.text}`)
  const grant = { grant_type: CIBA, auth_req_id: response.body.auth_req_id }
  const link = grantor.server.services.outbox?.list().at(-1).link
  return { ...response.body, link, poll: (by = client) => grantor.at().post('token', by, grant) }
}

/** Opens a link, signs in where asked, and returns the page that follows. */
export async function follow(browser, link, user = ADA) {
  const page = await browser.open(link)
  return isSignInPage(page) ? browser.signIn(page, user) : page
}

export async function answer(browser, link, decision) {
  return browser.submit(await follow(browser, link), { decision })
}
