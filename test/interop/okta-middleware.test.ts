import { describe, expect, test } from 'vitest'
import { ADA, BEN, byId, example, WEB_APP } from '../support/example.ts'
import { useDevServer } from '../support/interop.ts'
import { useNodeProgram } from '../support/node-programs.ts'
import { follow } from '../support/other-languages.ts'
import { freePort } from '../support/ports.ts'
import { isSignInPage, UserAgent } from '../support/user-agent.ts'

const apps = [
  { server: 'default', port: await freePort() },
  { server: 'org', port: await freePort() },
].map((app) => ({ ...app, url: `http://localhost:${app.port}` }))

// The middleware puts the secret in Basic with URL encoding at /token, and without it at /revoke.
const SECRET = 'a+secret/with=signs%41-0123456789abcdef'

const dev = useDevServer(
  example(({ clients }) => {
    Object.assign(byId(clients, WEB_APP.id), {
      secret: SECRET,
      redirectUris: apps.map(({ url }) => `${url}/authorization-code/callback`),
      postLogoutRedirectUris: apps.map(({ url }) => `${url}/`),
      assignments: { users: [ADA.login] },
    })
  }),
)

describe.each(apps)('@okta/oidc-middleware at the server $server', ({ server, port, url }) => {
  useNodeProgram('okta-web-app.js', () => ({
    ISSUER: dev.at(server).issuer,
    CLIENT_ID: WEB_APP.id,
    CLIENT_SECRET: SECRET,
    PORT: port,
  }))

  async function signIn(user) {
    const browser = new UserAgent({ accept: 'text/html' })
    const page = await follow(browser, browser.open(`${url}/profile`), user)
    return { browser, page }
  }

  test('signs a user in, and returns to the page that they wanted', async () => {
    const { page } = await signIn(ADA)

    expect(page.url).toBe(`${url}/profile`)
    expect(page.body).toMatchObject({ name: 'Ada Example', email: ADA.login })
  })

  test('revokes its tokens at logout, and ends the session at the server', async () => {
    const { browser } = await signIn(ADA)
    const cookiesBefore = new Map(browser.cookies)

    const home = await follow(browser, browser.submit(await browser.open(url)))

    expect([home.url, home.text]).toEqual([`${url}/`, '<a href="/login">Sign in</a>'])
    const revocations = new RegExp(`200 POST ${new URL(dev.at(server).base).pathname}/revoke`, 'g')
    await expect.poll(() => dev.command.stdout.match(revocations)).toHaveLength(2)
    browser.cookies = cookiesBefore
    expect(isSignInPage(await follow(browser, browser.open(`${url}/profile`)))).toBe(true)
  })

  test('keeps out a user who is not assigned', async () => {
    const { page } = await signIn(BEN)

    expect(page.status).toBe(401)
    expect(page.url).toContain('error=access_denied')
  })
})
