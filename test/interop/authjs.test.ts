import { describe, expect, test } from 'vitest'
import { ADA, BEN, byId, example, WEB_APP } from '../support/example.ts'
import { useDevServer } from '../support/interop.ts'
import { useNodeProgram } from '../support/node-programs.ts'
import { follow } from '../support/other-languages.ts'
import { freePort } from '../support/ports.ts'
import { UserAgent } from '../support/user-agent.ts'

const apps = [
  { server: 'default', port: await freePort() },
  { server: 'org', port: await freePort() },
].map((app) => ({ ...app, url: `http://localhost:${app.port}` }))

const dev = useDevServer(
  example(({ clients }) => {
    Object.assign(byId(clients, WEB_APP.id), {
      redirectUris: apps.map(({ url }) => `${url}/auth/callback/okta`),
      assignments: { users: [ADA.login] },
    })
  }),
)

describe.each(apps)("Auth.js's Okta provider at the server $server", ({ server, port, url }) => {
  useNodeProgram('authjs-app.js', () => ({
    AUTH_OKTA_ISSUER: dev.at(server).issuer,
    AUTH_OKTA_ID: WEB_APP.id,
    AUTH_OKTA_SECRET: WEB_APP.secret,
    AUTH_SECRET: 'a-cookie-secret-for-tests-0123456789abcdef',
    PORT: port,
  }))

  async function signIn(user) {
    const browser = new UserAgent()
    const providers = await browser.open(url)
    const page = await follow(browser, browser.submit(providers), user)
    return { browser, page }
  }

  test('signs a user in, with their name and address, and out again', async () => {
    const { browser, page } = await signIn(ADA)
    expect(page.body).toEqual({ name: 'Ada Example', email: ADA.login })

    const question = await browser.open(`${url}/auth/signout`)
    const after = await follow(browser, browser.submit(question))

    expect(after.url).toBe(`${url}/auth/signin`)
  })

  test('keeps out a user who is not assigned', async () => {
    const { browser, page } = await signIn(BEN)

    expect(page.url).toBe(`${url}/auth/signin?error=OAuthCallbackError`)
    expect((await browser.open(url)).url).toBe(`${url}/auth/signin`)
  })
})
