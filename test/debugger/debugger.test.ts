import { decodeJwt } from 'jose'
import { beforeAll, describe, expect, test } from 'vitest'
import {
  card,
  lastAnswer,
  listings,
  pasteLastCurl,
  startRun,
  textOf,
  useDebugger,
} from '../support/debugger.ts'
import { ADA, BEN, example, SERVICE, SPA, WEB_APP } from '../support/example.ts'
import { curlPath } from '../support/programs.ts'
import { isConsentPage, isSignInPage, UserAgent } from '../support/user-agent.ts'

const ODD_SCOPE = "it's&$(odd)<b"
const ODD = { id: "o'dd$(x)", type: 'service', secret: `a b+c%41'"$(odd)&é:0123456789abcdefghij` }
const BY_FORM = { ...ODD, id: 'by-form', authMethod: 'client_secret_post' }
const PHONE = { id: 'phone', type: 'native', redirectUris: ['com.example.app:/callback'] }
const HOSTED = {
  ...WEB_APP,
  id: 'hosted',
  consent: 'trusted',
  redirectUris: ['https://app.test/first', 'https://app.test/second?tenant=1'],
}

const grantor = useDebugger(
  example((config) => {
    config.clients.push(ODD, BY_FORM, PHONE, HOSTED)
    config.authorizationServers[0].scopes.push({ name: ODD_SCOPE })
  }),
)
const ben = new UserAgent()

beforeAll(() => grantor.at().authorize({ client: SPA, user: BEN, browser: ben }))

const run = (choices, browser = ben) =>
  startRun(grantor, browser, { client: SPA.id, flow: 'authorization_code', ...choices })

const runAsService = (choices = {}) =>
  run({ client: SERVICE.id, flow: 'client_credentials', scopes: ['weather:read'], ...choices })

const followUp = (page, id) => ben.open(`${page.url}/${id}`, { method: 'POST' })

describe('client credentials', () => {
  test('show the request, the answer, the rule and a token that the server stands by', async () => {
    const page = await runAsService()
    const [token] = listings(page, 'Encoded')

    expect(listings(page, 'Request')).toEqual([
      `POST ${grantor.at().base}/token\n` +
        `authorization: Basic ${btoa(`${SERVICE.id}:${SERVICE.secret}`)}\n\n` +
        'grant_type=client_credentials\nscope=weather:read',
    ])
    expect(lastAnswer(page)).toMatch(/^200 OK\n/)
    expect(lastAnswer(page)).toContain(`"access_token": "${token.slice(0, 48)}…"`)
    expect(card(page, 'Outcome')).toMatch(/Rule .+ of policy .+ matched/)
    expect(card(page, 'Access token')).toContain('scp["weather:read"]')
    expect(await grantor.at().introspect(SERVICE, token)).toMatchObject({ active: true })
    expect(JSON.stringify(grantor.requests)).not.toContain(token)
  })

  test.runIf(curlPath).each([ODD, BY_FORM])('the curl line of $id works', async ({ id }) => {
    const page = await runAsService({ client: id, scopes: [ODD_SCOPE, 'weather:read'] })
    const answer = await pasteLastCurl(page)

    expect(lastAnswer(page)).toMatch(/^200 OK/)
    expect(page.text).not.toContain(')<b')
    expect(decodeJwt(answer.access_token)).toMatchObject({
      cid: id,
      scp: [ODD_SCOPE, 'weather:read'],
    })
  })

  test.each([
    [{ scopes: ['wether:read'] }, /refused with invalid_scope.*Did you mean.*Fix: /],
    [{ client: WEB_APP.id }, /refused with unauthorized_client.*Fix: Add client_credentials/],
    [{ server: 'org' }, /refused with invalid_client.*use a custom server/],
    [{ server: 'payroll', scopes: ['payroll:read'] }, /Policy “Payroll apps” does not apply/],
  ])('a refusal of %j comes with its cause', async (choices, expected) => {
    const page = await runAsService(choices)
    expect(card(page, 'Outcome')).toMatch(expected)
    expect(listings(page, 'Encoded')).toEqual([])
  })
})

describe('the authorization code flow', () => {
  test('goes through sign-in and consent, and comes back to the debugger', async () => {
    const ada = new UserAgent()
    const signInPage = await run({ client: WEB_APP.id, scopes: ['openid', 'photos:read'] }, ada)
    const consentPage = await ada.signIn(signInPage, ADA)
    expect(isConsentPage(consentPage)).toBe(true)
    const page = await ada.submit(consentPage, { decision: 'allow' })

    const [authorize, redeem] = listings(page, 'Request')
    expect(authorize).toContain('code_challenge_method=S256')
    expect(listings(page, 'Answer')[0]).toContain(`location: ${WEB_APP.redirectUris[0]}?code=`)
    expect(redeem).toMatch(/code_verifier=[\w-]{43}/)
    expect(card(page, 'ID token')).toContain(`nonce"${/nonce=(.+)/.exec(authorize)[1]}"`)
    expect(card(page, 'Access token')).toContain(`gave to web-app, for ${ADA.login}`)

    const again = await run({ client: WEB_APP.id, scopes: ['photos:read'], prompt: 'consent' }, ada)
    const denied = await ada.submit(again, { decision: 'deny' })
    expect(card(denied, 'Outcome')).toMatch(/refused with access_denied.*chose Deny/)
    expect(listings(denied, 'Request')).toHaveLength(1)
  })

  test.each([
    [{ client: SPA.id, server: 'modern' }, SPA.redirectUris[0]],
    [{ client: PHONE.id, server: 'org' }, PHONE.redirectUris[0]],
    [{ client: HOSTED.id }, HOSTED.redirectUris[0]],
    [{ client: HOSTED.id, redirect_uri: HOSTED.redirectUris[1] }, HOSTED.redirectUris[1]],
  ])("%j runs with the app's own redirect URI", async (choices, uri) => {
    const page = await run(choices)
    expect(listings(page, 'Answer')[0]).toContain(`location: ${uri}`)
    expect(card(page, 'Access token')).toContain('Good')
  })

  test('names the rule that matched, and why the one before it did not', async () => {
    const payroll = { server: 'payroll', client: WEB_APP.id }
    const allowed = card(await run({ ...payroll, scopes: ['payroll:read'] }), 'Outcome')
    expect(allowed).toContain(`“Admins” of policy “Payroll apps” missed: ${BEN.login} is in none`)
    expect(allowed).toContain('Rule Staff may read of policy Payroll apps matched.')

    const refused = card(await run({ ...payroll, scopes: ['payroll:write'] }), 'Outcome')
    expect(refused).toContain('refused with access_denied')
    expect(refused).toContain('“Staff may read” of policy “Payroll apps” missed: the scopes')
  })

  test("no redirect URI is added, not even the debugger's own", async () => {
    const page = await run({ redirect_uri: `${grantor.url}/dev/debugger/runs` })
    expect(page.status).toBe(400)
    expect(page.text).toContain('is not registered')
  })

  test("an app's own sign-in is left alone while a run waits, and after one", async () => {
    const finished = await run({})
    const [, state] = /state=(.+)/.exec(listings(finished, 'Request')[0])
    expect(isSignInPage(await run({ prompt: 'login' }))).toBe(true)

    for (const own of ['its-own', state]) {
      const { callback } = await grantor.at().authorize({ client: SPA, browser: ben, state: own })
      expect(callback.origin).toBe('http://localhost:5173')
    }
  })

  test('loading a run again sends nothing again', async () => {
    const page = await run({})
    expect((await ben.open(page.url)).text).toBe(page.text)
  })
})

test('the tokens can be used, refreshed, introspected and revoked', async () => {
  const page = await run({ scopes: ['openid', 'profile', 'offline_access'] })
  const answerTo = async (id) => lastAnswer(await followUp(page, id))

  expect(await answerTo('userinfo')).toContain('"name": "Ben Example"')
  const refreshed = await followUp(page, 'refresh')
  const [before, after] = [page, refreshed].map((one) => listings(one, 'Encoded'))
  expect(new Set([...before, ...after]).size).toBe(6)
  expect(card(refreshed, 'Outcome')).toMatch(/Refresh the tokens: done.*matched/)

  expect(await answerTo('introspect-access-token')).toContain('"active": true')
  const revoked = await followUp(page, 'revoke-access-token')
  expect(card(revoked, 'Access token')).toContain('Revoked')
  expect(card(revoked, 'Refresh token')).toContain('Good')
  expect(await answerTo('introspect-access-token')).toContain('"active": false')
  expect(await answerTo('userinfo')).toMatch(/^401 .*error="invalid_token"/s)

  expect(await answerTo('introspect-refresh-token')).toContain('"active": true')
  await followUp(page, 'revoke-refresh-token')
  expect(await answerTo('refresh')).toContain('"error": "invalid_grant"')
})

describe('bad input', () => {
  test.each([
    [{ server: 'nope' }, 'There is no server "nope"'],
    [{ client: '<b>' }, 'There is no client "<b>"'],
    [{ client: 'spa\0' }, 'There is no client "spa\\u0000"'],
    [{ flow: '__proto__' }, 'There is no flow "__proto__"'],
    [{ client: SERVICE.id }, 'has no redirect URI'],
  ])('%j is refused', async (choices, expected) => {
    const page = await run(choices)
    expect(page.status).toBe(400)
    expect(textOf(page.text)).toContain(expected)
    expect(page.text).not.toContain('<b>')
  })

  test('a run that is not kept, and a step that has no token', async () => {
    expect((await ben.open(`${grantor.url}/dev/debugger/runs/nope`)).status).toBe(404)
    const page = await runAsService()
    for (const id of ['refresh', 'nope']) expect((await followUp(page, id)).status).toBe(400)
  })
})
