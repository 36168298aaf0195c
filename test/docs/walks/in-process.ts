// Pages on the server inside somebody else's program.
import { decodeJwt } from 'jose'
import { chromium } from 'playwright-core'
import { expect } from 'vitest'
import { LAUNCH, signIn } from '../../support/chromium.ts'
import { Issuer } from '../../support/issuer.ts'
import { chromiumPath } from '../../support/programs.ts'
import { send } from '../../support/user-agent.ts'
import { ADA, CLEO, withDemo } from '../reader/dev-server.ts'
import { evaluate, load, paragraphsOf } from '../reader/fragments.ts'

const YOUR_API = `
import { once } from 'node:events'
import { createServer } from 'node:http'
import { createVerifier, tokenOf } from 'grantor/resource'

async function startYourApi({ issuer }) {
  const verifier = createVerifier({ issuer, audience: 'api://default' })
  const listener = verifier.node({ scopes: 'photos:read' }, (request, response) => {
    console.log('Photos of', tokenOf(request).subject)
    response.setHeader('connection', 'close').end()
  })
  const api = createServer(listener).listen(0, '127.0.0.1').unref()
  await once(api, 'listening')
  return { url: 'http://127.0.0.1:' + api.address().port }
}`

async function inABrowser(reader, server) {
  reader.skip(!chromiumPath)
  const browser = await chromium.launch(LAUNCH)
  reader.atEnd(() => browser.close())
  const context = await browser.newContext()
  const page = await context.newPage()
  const site = await reader.listen(8080, (_, response) => response.end('Signed in'))
  const client = reader.client('legacy')
  const app = { url: new Issuer(server.url).authorizeUrl(client) }
  const given = { server, context, page, app }
  const backAtTheApp = () =>
    page.waitForURL(({ origin, search }) => origin === site.url && search.includes('code='))
  async function beginAs(user) {
    await context.clearCookies()
    await page.goto(app.url)
    await signIn(page, user)
  }

  await evaluate(reader.sample('addCookies'), given)
  await backAtTheApp()

  const [byApp, byMessage, byPush] = paragraphsOf(reader.sample('totpFor'))
  await beginAs(CLEO)
  await evaluate(byApp, given)
  await page.keyboard.press('Enter')
  await backAtTheApp()

  const enroll = (method) =>
    new Issuer(server.url).authorizeUrl(client, {
      prompt: 'enroll_authenticator',
      enroll_amr_values: method,
    })
  await page.goto(enroll('email'))
  await signIn(page, ADA)
  await page.locator('form button').first().click()
  await page.waitForSelector('[name=code]')
  await evaluate(byMessage, given)
  await page.keyboard.press('Enter')
  await reader.soon(async () => expect((await server.readOutbox()).at(-1).purpose).toBe('notice'))

  await server.reset()
  const authorize = (more) => new Issuer(server.url).authorize({ client, user: ADA, ...more })
  const setUp = await authorize({
    prompt: 'enroll_authenticator',
    enroll_amr_values: 'okta_verify',
  })
  await setUp.browser.submit(setUp)
  const flow = await authorize()
  const waiting = await flow.browser.submit(flow)
  await evaluate(byPush, given)
  expect((await flow.browser.open(waiting.url)).params).toHaveProperty('code')
}

export const IN_PROCESS = {
  async 'docs/testing.md'(reader) {
    await reader.devCommand()
    expect(decodeJwt((await reader.run('curl')).json().idToken).aud).toBe('web-app')

    const program = reader.node('startTestServer', { before: YOUR_API })
    expect((await program.succeeded()).stdout).toBe(`Photos of ${ADA.login}\n`)

    const server = await load('grantor/testing').startTestServer({
      config: `${reader.folder}/grantor.yaml`,
    })
    reader.atEnd(() => server.close())
    await evaluate(reader.sample('failNext'), { server })
    const ask = async () =>
      (
        await new Issuer(server.url).clientCredentials(
          reader.client('weather-service'),
          'weather:read',
        )
      ).status
    expect([await ask(), await ask(), await ask()]).toEqual([429, 429, 200])
    await server.reset()

    await inABrowser(reader, server)
  },

  async 'docs/embedding.md'(reader) {
    reader.writeConfig(withDemo())
    const program = reader.node('createGrantor', { after: 'console.log(clientId, clientSecret)' })
    const [, id, secret] = await program.printed(/(0oa\S+) (\S+)\n/)
    const issuer = new Issuer(reader.url(3000))
    expect((await issuer.clientCredentials({ id, secret }, 'weather:read')).status).toBe(200)

    const grantor = await load('grantor').createGrantor({ url: reader.url(8080) })
    reader.atEnd(() => grantor.close())
    const app = load('fastify')()
    await evaluate(reader.sample('addHook'), { app, grantor })
    app.get('/', async () => 'mine')
    const { url } = await reader.listen(8080, (await app.ready()).routing)
    expect((await send(url)).text).toBe('mine')
    expect((await send(`${url}/.well-known/openid-configuration`)).body.issuer).toBe(url)
  },
}
