import { randomUUID } from 'node:crypto'
import { SignJWT } from 'jose'
import { ADAPTERS, Browser, startApp } from './client-app.ts'
import { startMockProvider } from './client-servers.ts'
import { form } from './user-agent.ts'

export const LOGOUT_EVENT = 'http://schemas.openid.net/event/backchannel-logout'

/** An app with both logout routes, and a provider that calls them. Its clock stands still. */
export async function startLogoutApp(more = {}, mount = ADAPTERS.node) {
  const provider = await startMockProvider()
  const paths = { backChannelLogout: '/back', frontChannelLogout: '/front' }
  const options = { ...provider.options, paths, ...more }
  const app = await startApp(options, mount)
  const post = (body, headers = {}) =>
    new Browser(app).request('/back', { method: 'POST', body, headers })

  function token(claims = {}, header = {}, key = provider.key.privateKey) {
    const iat = Math.floor(provider.time / 1000)
    const usual = { iss: provider.url, aud: 'app', iat, exp: iat + 120, jti: randomUUID() }
    return new SignJWT({ ...usual, sub: 'ada', events: { [LOGOUT_EVENT]: {} }, ...claims })
      .setProtectedHeader({ alg: 'ES256', kid: provider.key.kid, typ: 'logout+jwt', ...header })
      .sign(key, { crit: { odd: true } })
  }

  return {
    provider,
    options,
    app,
    post,
    token,
    deliver: async (pending = token()) => post(form({ logout_token: await pending })),
    frame: (query, browser = new Browser(app)) =>
      browser.request(`/front?${form({ iss: provider.url, ...query })}`),
    async signIn(claims = {}) {
      provider.claims = claims
      const browser = new Browser(app)
      const page = await browser.enter()
      if (!page.body?.user) throw new Error(`Not signed in: ${page.text}`)
      return browser
    },
  }
}

export const whoRemains = (...browsers) =>
  Promise.all(browsers.map(async (browser) => (await browser.user()) !== null))
