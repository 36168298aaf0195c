import { decodeJwt } from 'jose'
import { describe, expect, test } from 'vitest'
import { signIn, useChromium } from '../support/chromium.ts'
import { useConsole } from '../support/console.ts'
import {
  addApp,
  copiesOn,
  PRINTED_TOKEN,
  post,
  runSnippet,
  signInAt,
} from '../support/console-apps.ts'
import { BUILD_TIMEOUT } from '../support/other-languages.ts'
import { freePort } from '../support/ports.ts'

const ADA = { login: 'ada@example.com', password: 'ada-test-password' }
const OKTA = 'Okta’s Node SDK'
const { admin } = useConsole({
  users: [ADA],
  authorizationServers: [{ id: 'default', scopes: [{ name: 'orders.read' }] }],
})
const chromium = useChromium()

describe("the console's snippet, run as it is shown,", { timeout: BUILD_TIMEOUT }, () => {
  test.each([OKTA, 'Go', 'Spring Boot'])('signs in to a web app with %s', async (library) => {
    const url = `http://localhost:${await freePort()}`
    const { page } = await addApp(admin, 'web', { redirectUris: `${url}/callback` })
    await runSnippet(page, library).printed(/Open http|Started App/)

    expect((await signInAt(url, ADA)).text).toContain(`"preferred_username":"${ADA.login}"`)
  })

  test.each(['Go', 'Spring Boot'])('gets a service its token with %s', async (library) => {
    const { page, id } = await addApp(admin, 'service')
    const [token] = await runSnippet(page, library).printed(PRINTED_TOKEN)

    expect(decodeJwt(token)).toMatchObject({ cid: id, scp: ['orders.read'] })
  })

  test("has Okta's verifier accept a service's token", async () => {
    const { page, id } = await addApp(admin, 'service')
    const program = runSnippet(page, OKTA)

    expect(await program.ended).toBe(0)
    expect(program.stdout).toContain(`cid: '${id}'`)
  })

  test("gets Okta's management SDK a token with a key", async () => {
    const { path, id } = await addApp(admin, 'service')
    const key = copiesOn(await post(admin, `${path}/credentials`, 'makeKey'))['the private key']
    await post(admin, `${path}/credentials/method`, 'save', { authMethod: 'private_key_jwt' })
    await post(admin, `${path}/api-scopes`, 'save', { apiScopes: 'okta.users.read' })
    const program = runSnippet(await admin.open(path), OKTA, { 'private-key.json': key })
    const [token] = await program.printed(PRINTED_TOKEN)

    expect(decodeJwt(token)).toMatchObject({ cid: id, scp: ['okta.users.read'] })
  })

  test('signs in to a native app with Go', async () => {
    const { page } = await addApp(admin, 'native', { redirectUris: 'http://127.0.0.1/callback' })
    const program = runSnippet(page, 'Go')
    await signInAt((await program.printed(/Open (\S+)\n/))[1], ADA)

    expect(await program.ended).toBe(0)
    expect(program.stdout).toContain(ADA.login)
  })

  test("signs in to a single-page app with Okta's browser SDK", async () => {
    const url = `http://localhost:${await freePort()}`
    const { page } = await addApp(admin, 'spa', { redirectUris: `${url}/callback` })
    await runSnippet(page, 'Okta’s browser SDK').printed(/ready in/)
    const tab = await chromium.newPage()
    await tab.goto(url)
    await signIn(tab, ADA)

    await expect.poll(() => tab.locator('body').textContent()).toContain(`"${ADA.login}"`)
    expect(tab.url()).toBe(`${url}/`)
  })
})
