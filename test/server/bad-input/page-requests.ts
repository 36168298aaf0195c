import { startDevice } from '../../support/device.ts'
import { OOB } from '../../support/direct.ts'
import { WEB_APP } from '../../support/example.ts'
import { lastMessage } from '../../support/factors.ts'
import { API_TOKEN } from '../../support/management.ts'
import { METRICS_TOKEN } from '../../support/metrics.ts'
import { Passkey } from '../../support/passkey.ts'
import { askForLink, linkOn, NEW_PASSWORD, signInPage } from '../../support/self-service.ts'
import { leaveFor } from '../../support/social-provider.ts'
import { UserAgent } from '../../support/user-agent.ts'
import { enrolling, walk } from '../../support/walk.ts'
import { BODIES, PASSWORD, word } from './bodies.ts'
import { cookieOf, formRequest, linkRequest, newAddress } from './forms.ts'
import { CLIENT } from './oauth-requests.ts'

// A place is a browser on a page, with what its user would type there.

async function signIn(world) {
  const browser = new UserAgent()
  const { login, password } = await world.get('credentials')
  return {
    browser,
    page: await signInPage(world.grantor, browser),
    typed: { username: login, password },
  }
}

async function consent(world) {
  const browser = await world.get('browser')
  const url = world.grantor
    .at()
    .authorizeUrl(WEB_APP, { scope: 'openid photos:read', prompt: 'consent' })
  return { browser, page: await browser.open(url) }
}

async function secondFactor(world) {
  const { passCode } = await BODIES.verifyFactor(world)
  const { browser, page } = await signIn(world)
  const next = await browser.signIn(page, await world.get('credentials'))
  return { browser, page: next, typed: { code: passCode } }
}

const behind = (words) => async (world) => {
  const { browser, page, typed } = await signIn(world)
  return { browser, page: await browser.open(linkOn(page, words)), typed }
}

const mailed = (words, address) => async (world) => {
  // A mailbox gets only a few messages a day.
  world.forget()
  const browser = new UserAgent({ 'x-forwarded-for': newAddress() })
  const { link } = await askForLink(world.grantor, words, await address(world), browser)
  const typed = { firstName: 'Wal', lastName: 'Ker', password: NEW_PASSWORD }
  return { browser, page: await browser.open(link), typed }
}
const resetLink = mailed('Forgot', async (world) => (await world.get('credentials')).login)
const registrationLink = mailed('Create', () => `${word()}@example.com`)

async function newPassword(world) {
  const { browser, page, typed } = await resetLink(world)
  return { browser, page: await browser.submit(page), typed }
}

const signedIn =
  (path, ...things) =>
  async (world) => {
    const browser = await world.get('browser')
    for (const thing of things) await world.get(thing)
    const page = await browser.open(world.grantor.url + path)
    return { browser, page, typed: { current: PASSWORD, password: NEW_PASSWORD } }
  }

async function withFactor(world) {
  const { browser, page, typed } = await secondFactor(world)
  await browser.submit(page, { code: typed.code })
  return { browser, page: await browser.open(`${world.grantor.url}/account/factors`) }
}

async function activation(world) {
  const { user_code } = await startDevice(world.grantor.at())
  return { ...(await signedIn('/activate')(world)), typed: { code: user_code } }
}

const opening = (place) => async (world) => {
  const { browser, page } = await place(world)
  return { ...linkRequest(browser, page.url), optional: { query: ['method', 'poll'] } }
}
const sending = (place) => async (world, path) => {
  const { browser, page, typed } = await place(world)
  return formRequest(browser, page, `action="${path}`, typed)
}
/** A form that the page doesn't offer this user, with the token of one that it does. */
const unoffered = (fields) => async (world) => {
  const { browser, page } = await signedIn('/account/password')(world)
  const { form } = formRequest(browser, page, 'action="/account/')
  return { headers: cookieOf(browser), form: { token: form.token, ...fields } }
}

async function setUpPasskey(world) {
  const passkey = new Passkey()
  const setup = await walk(world.grantor, await world.get('credentials'), enrolling('pop'))
  await setup.submit(passkey.create(setup.page))
  return passkey
}

async function providerReply({ grantor }, idp) {
  const { browser, reply } = await leaveFor(grantor, idp)
  return {
    ...linkRequest(browser, reply),
    optional: { query: ['error', 'error_description', 'iss'] },
  }
}

export const PAGE_REQUESTS = {
  'POST /signin': sending(signIn),
  'POST /signin/provider': sending(signIn),
  async 'POST /signin/passkey'(world, path) {
    const passkey = await world.once('passkey', setUpPasskey)
    const { browser, page } = await signIn(world)
    const request = formRequest(browser, page, `action="${path}`)
    return { ...request, form: { ...request.form, ...passkey.get(page) } }
  },
  'GET /signin/step': opening(secondFactor),
  'POST /signin/step': {
    code: sending(secondFactor),
    async 'new passkey'(world, path) {
      const { browser, page } = await walk(
        world.grantor,
        await world.get('credentials'),
        enrolling('pop'),
      )
      const request = formRequest(browser, page, `action="${path}`)
      return { ...request, form: { ...request.form, ...new Passkey().create(page) } }
    },
  },
  async 'GET /signin/resume'(world) {
    const { form, headers } = await sending(consent)(world, '/signin/consent')
    return { headers, query: { attempt: form.attempt } }
  },
  async 'POST /signin/consent'(world, path) {
    const request = await sending(consent)(world, path)
    return { ...request, form: { ...request.form, decision: 'allow' } }
  },
  'GET /signin/forgot-password': opening(behind('Forgot')),
  'POST /signin/forgot-password': sending(behind('Forgot')),
  'GET /signin/register': opening(behind('Create')),
  'POST /signin/register': sending(behind('Create')),
  'GET /signin/reset': opening(resetLink),
  'POST /signin/reset': sending(resetLink),
  'GET /signin/create-account': opening(registrationLink),
  'POST /signin/create-account': sending(registrationLink),
  'GET /signin/new-password': opening(newPassword),
  'POST /signin/new-password': sending(newPassword),
  'GET /oauth2/v1/authorize/callback': (world) => providerReply(world, 'social'),
  async 'GET /oauth2/v1/authorize/callback/{providerId}'(world) {
    return { ...(await providerReply(world, 'apart')), params: { providerId: 'apart' } }
  },
  'POST /activate': sending(activation),
  'POST /signout': sending(signedIn('/')),
  async 'POST /approvals'(world, path) {
    const user = await world.get('credentials')
    const { browser } = await world.once('approver', async () => {
      const setup = await walk(world.grantor, user, enrolling('okta_verify'))
      await setup.submit()
      return setup
    })
    await world.grantor.at().post('primary-authenticate', CLIENT, {
      login_hint: user.login,
      challenge_hint: OOB,
      channel_hint: 'push',
    })
    const request = formRequest(
      browser,
      await browser.open(world.grantor.url + path),
      'name="prompt"',
    )
    return { ...request, form: { ...request.form, decision: 'deny' } }
  },
  async 'GET /approvals/request'(world) {
    const fields = { scope: 'openid', login_hint: (await world.get('credentials')).login }
    await world.grantor.at().post('bc/authorize', CLIENT, fields)
    return linkRequest(await world.get('browser'), lastMessage(world.grantor).link)
  },
  'POST /account/apps/revoke': sending(signedIn('/account', 'signIn')),
  'POST /account/sessions/end': unoffered({ session: 'another' }),
  'POST /account/sessions/end-others': unoffered({}),
  'POST /account/providers/unlink': sending(signedIn('/account', 'linkedUser')),
  'POST /account/password': sending(signedIn('/account/password')),
  'POST /account/factors/add': sending(signedIn('/account/factors')),
  'POST /account/factors/remove': sending(withFactor),
  'POST /account/factors/recovery-codes': sending(withFactor),

  'POST /oauth2/v1/global-token-revocation': async (world) => ({
    headers: { authorization: `SSWS ${API_TOKEN}` },
    json: { sub_id: { format: 'iss_sub', iss: world.grantor.url, sub: await world.id('user') } },
  }),
  'GET /metrics': () => ({ headers: { authorization: `Bearer ${METRICS_TOKEN}` } }),
}
