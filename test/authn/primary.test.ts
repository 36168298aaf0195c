import { beforeEach, describe, expect, test } from 'vitest'
import { authn, passwordGrant, postAuthn } from '../support/authn.ts'
import { outcome } from '../support/back-channel.ts'
import { dumpTables } from '../support/dump.ts'
import { ADA, LEGACY, WEB_APP } from '../support/example.ts'
import { useGrantor } from '../support/grantor.ts'
import { send, UserAgent } from '../support/user-agent.ts'

const user = (login, more = {}) => ({ login, password: `password-of-${login}`, ...more })
const [SAM, OTHER_SAM] = [user('sam@one.test'), user('sam@two.test')]
const [KIM, OTHER_KIM] = [user('kim'), user('kim@one.test')]
const SUSPENDED = user('sue@one.test', { status: 'suspended' })
const WRONG = { ...ADA, password: 'not-her-password' }

const grantor = useGrantor({
  users: [ADA, SAM, OTHER_SAM, KIM, OTHER_KIM, SUSPENDED],
  clients: [WEB_APP, LEGACY],
  authorizationServers: [{ id: 'default', signingAlgorithm: 'ES256' }],
})
beforeEach(() => grantor.advance('2d'))

const failure = ({ requestId }) => ({
  errorCode: 'E0000004',
  errorSummary: 'Authentication failed',
  errorLink: 'E0000004',
  errorId: requestId,
  errorCauses: [],
})

test('a password gets a session token, which is neither a cookie nor kept', async () => {
  const credentials = { username: ADA.login, password: ADA.password }
  const options = { multiOptionalFactorEnroll: true }

  const { body, headers, requestId } = await postAuthn(grantor, { ...credentials, options })

  expect(body).toEqual({
    status: 'SUCCESS',
    expiresAt: new Date(grantor.now() + 300_000).toISOString(),
    sessionToken: expect.stringMatching(/^[\w-]{43}$/),
    _embedded: {
      user: {
        id: expect.stringMatching(/^00u/),
        passwordChanged: expect.stringMatching(/^\d{4}-.*Z$/),
        profile: {
          login: ADA.login,
          firstName: 'Ada',
          lastName: 'Example',
          locale: null,
          timeZone: null,
        },
      },
    },
  })
  expect([headers.get('cache-control'), headers.getSetCookie()]).toEqual(['no-cache, no-store', []])
  expect(await grantor.events({ requestId })).toMatchObject([
    { eventType: 'user.authentication.verify', actor: { alternateId: ADA.login } },
  ])
  const kept = JSON.stringify([grantor.requests, await dumpTables(grantor.queries)])
  expect(kept).not.toContain(body.sessionToken)
  expect(kept).not.toContain(ADA.password)
})

test.each([
  ['is wrong', WRONG],
  ['No user has the login', user('eve@one.test')],
  ['is suspended', SUSPENDED],
])('the caller gets one answer, and the owner "%s"', async (cause, credentials) => {
  const response = await authn(grantor, credentials)

  expect([response.status, response.body]).toEqual([401, failure(response)])
  expect(grantor.logOf(response).cause).toContain(cause)
  expect(await grantor.events({ requestId: response.requestId })).toMatchObject([
    { eventType: 'user.authentication.verify', outcome: { result: 'FAILURE' } },
  ])
})

test.each([
  ['', 'E0000003'],
  ['{"username":', 'E0000003'],
  ['[]', 'E0000003'],
  [`${'{"a":'.repeat(40)}1${'}'.repeat(40)}`, 'E0000003'],
  [{ username: 'ada' }, 'E0000001'],
  [{ username: '', password: 'x' }, 'E0000001'],
  [{ username: ['ada'], password: 'x' }, 'E0000001'],
  [{ username: 'ada\0', password: 'x' }, 'E0000001'],
  ['{"__proto__":{"username":"ada","password":"x"}}', 'E0000001'],
])('the body %j is refused as %s', async (body, errorCode) => {
  expect(await postAuthn(grantor, body)).toMatchObject({ status: 400, body: { errorCode } })
})

test("a wrong type, size or method gets Okta's error object too", async () => {
  const answers = [
    await postAuthn(grantor, '{}', { 'content-type': 'text/plain' }),
    await postAuthn(grantor, { username: 'a'.repeat(70_000) }),
    await send(`${grantor.url}/api/v1/authn`),
  ]

  expect(answers.map(({ status, body }) => `${status} ${body.errorCode}`)).toEqual([
    '400 E0000021',
    '413 E0000003',
    '405 E0000022',
  ])
})

test.each([
  ['ada', ADA, ADA.login],
  [' ADA ', ADA, ADA.login],
  ['ada@', ADA, undefined],
  ['ada@elsewhere.test', ADA, undefined],
  ['ad%', ADA, undefined],
  ['sam', SAM, undefined],
  ['sam', OTHER_SAM, undefined],
  [OTHER_SAM.login, OTHER_SAM, OTHER_SAM.login],
  ['kim', KIM, KIM.login],
  ['kim', OTHER_KIM, undefined],
  [OTHER_KIM.login, OTHER_KIM, OTHER_KIM.login],
])('the login %j with the password of %j signs in %s', async (login, { password }, expected) => {
  const { status, body } = await authn(grantor, { login, password })

  expect([status, body._embedded?.user.profile.login]).toEqual([expected ? 200 : 401, expected])
})

describe('the limit on guessing', () => {
  const byGrant = (credentials) => passwordGrant(grantor.at(), credentials)
  const byApi = (credentials) => authn(grantor, credentials)
  async function byPage(credentials) {
    const browser = new UserAgent()
    return browser.signIn(await browser.open(grantor.at().authorizeUrl(WEB_APP)), credentials)
  }
  const waitOf = async (credentials) => (await byApi(credentials)).headers.get('retry-after')
  async function fail(times, login) {
    for (let count = 0; count < times; count++) await byApi({ ...WRONG, login })
  }

  test('is one for the page, the grant and the API', async () => {
    for (const way of [byPage, byGrant, byApi, byGrant, byPage]) await way(WRONG)

    const [page, grant, api] = [await byPage(ADA), await byGrant(ADA), await byApi(ADA)]
    expect([page.status, outcome(grant), api.status]).toEqual([429, '429 invalid_grant', 401])
    expect(api.body).toEqual(failure(api))
    for (const { headers } of [page, grant, api]) expect(headers.get('retry-after')).toBe('30')

    grantor.advance('30s')
    const short = { ...ADA, login: 'ada' }
    const later = [await byPage(short), await byGrant(short), await byApi(short)]
    expect(later.map(({ status }) => status)).toEqual([302, 200, 200])
  })

  test.each(['ada', 'nobody'])('is one for %s and its whole login, real or not', async (name) => {
    await fail(5, name)

    expect(await waitOf({ ...WRONG, login: `${name}@example.com` })).toBe('30')
  })

  test("is neither shared with a namesake nor cleared by the namesake's sign-in", async () => {
    await fail(4, SAM.login)
    expect((await byApi(OTHER_SAM)).status).toBe(200)
    await fail(1, SAM.login)

    expect([await waitOf(SAM), await waitOf(OTHER_SAM)]).toEqual(['30', null])
  })
})
