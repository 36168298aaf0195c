import { beforeAll, describe, expect, test } from 'vitest'
import { OPERATIONS } from '../../src/management/operations.ts'
import { API_SCOPES } from '../../src/registry/scopes.ts'
import { assertionBy, clientKey } from '../support/client-keys.ts'
import { totpCode } from '../support/factors.ts'
import { refusalOf, useManagedGrantor } from '../support/management.ts'
import { UserAgent } from '../support/user-agent.ts'

const key = clientKey('robot')
const ROBOT = { id: 'robot', type: 'service', jwks: { keys: [key.jwk] }, apiScopes: API_SCOPES }
const PORTAL = {
  id: 'portal',
  type: 'web',
  secret: 'portal-secret',
  redirectUris: ['https://portal.test/callback'],
  apiScopes: API_SCOPES,
}
const ROOT = { login: 'root@example.com', password: 'root-password', admin: true }
const PLAIN = { login: 'plain@example.com', password: 'plain-password', groups: ['Admin'] }
const config = (changes = {}) => ({
  users: [ROOT, PLAIN],
  clients: [ROBOT, PORTAL],
  secondFactor: { requiredForAdministrators: false },
  // A token from here has the scope's look, but another issuer.
  authorizationServers: [{ id: 'default', scopes: [{ name: 'read' }] }],
  ...changes,
})

const { grantor, api } = useManagedGrantor(config())

const CALLS = OPERATIONS.map(({ method, path, area }) => ({
  method,
  area,
  path: path.replaceAll(/\{\w+\}/g, 'nothing'),
}))

async function robotToken(scopes, server = 'org') {
  const issuer = grantor.at(server)
  const credentials = await assertionBy(grantor, ROBOT, key, { aud: issuer.issuer })
  const fields = { grant_type: 'client_credentials', scope: scopes.join(' '), ...credentials }
  return `Bearer ${(await issuer.post('token', undefined, fields)).body.access_token}`
}

async function userToken(user, browser = new UserAgent()) {
  const scope = ['openid', ...API_SCOPES].join(' ')
  const tokens = await grantor.at('org').tokens({ client: PORTAL, user, scope, browser })
  return `Bearer ${tokens.access_token}`
}

/** The calls that did not end as `isRight` wants. */
async function misfits(calls, send, isRight) {
  const wrong = []
  for (const { method, path } of calls) {
    const answer = await send(method, path)
    if (!isRight(refusalOf(answer))) wrong.push(`${method} ${path}: ${refusalOf(answer)}`)
  }
  return wrong
}

const walk = (calls, authorization, pattern) =>
  misfits(
    calls,
    (method, path) => api.as(authorization).call(method, path),
    (outcome) => pattern.test(outcome),
  )

const LET_IN = /^(20\d|400|404) /
const reads = CALLS.filter(({ method }) => method === 'GET')
const writes = CALLS.filter(({ method }) => method !== 'GET')
/** Without a header, the cookie decides there. */
const byHeaderOnly = CALLS.filter(({ path }) => path !== '/api/v1/users/me')

describe('every operation', () => {
  const browser = new UserAgent()
  let plainToken
  let readOnly
  beforeAll(async () => {
    plainToken = await userToken(PLAIN, browser)
    readOnly = `SSWS ${(await api.ok('POST', '/api-tokens', { name: 'Reader' })).token}`
  })

  test('refuses nobody', async () => {
    expect(await walk(byHeaderOnly, null, /^403 E0000005/)).toEqual([])
  })

  test('refuses a wrong API token', async () => {
    expect(await walk(CALLS, 'SSWS 00wrong', /^401 E0000011/)).toEqual([])
  })

  test("refuses an ordinary user's token, though it has every scope", async () => {
    expect(await walk(CALLS, plainToken, /^403 E0000006 .*not an administrator/)).toEqual([])
  })

  test("refuses an ordinary user's cookie", async () => {
    const send = (method, path) => browser.request(grantor.url + path, { method })

    expect(await misfits(byHeaderOnly, send, (said) => /^403 E0000005/.test(said))).toEqual([])
  })

  test('lets a read-only token read, and not write', async () => {
    expect(await walk(writes, readOnly, /^403 E0000006 .*read-only/)).toEqual([])
    expect(await walk(reads, readOnly, LET_IN)).toEqual([])
  })

  test.each([...new Set(CALLS.map(({ area }) => area))])(
    'of %s needs its own scope',
    async (area) => {
      const inArea = (calls) => calls.filter((call) => call.area === area)
      const isOwn = (scope) => scope.startsWith(`okta.${area}.`)
      const others = await robotToken(API_SCOPES.filter((scope) => !isOwn(scope)))
      const reader = await robotToken([`okta.${area}.read`])

      expect(await walk(inArea(CALLS), others, /^403 E0000006 .*needs the scope/)).toEqual([])
      expect(await walk(inArea(writes), reader, /^403 E0000006 .*needs the scope/)).toEqual([])
      expect(await walk(inArea(reads), reader, LET_IN)).toEqual([])
    },
  )
})

describe('an access token', () => {
  const list = async (authorization) => api.as(authorization).get('/api-tokens')

  test('with a manage scope may read too, and cannot make an API token', async () => {
    const token = await robotToken(['okta.apiTokens.manage'])

    expect((await list(token)).status).toBe(200)
    expect((await api.as(token).post('/api-tokens', { name: 'Mine' })).status).toBe(403)
  })

  test('of a custom server is refused', async () => {
    expect(refusalOf(await list(await robotToken(['read'], 'default')))).toMatch(/^401 E0000011/)
  })

  test('of an administrator works until they lose that right', async () => {
    const token = await userToken(ROOT)
    expect((await list(token)).status).toBe(200)

    await grantor.apply(config({ users: [{ ...ROOT, admin: false }, PLAIN] }))

    expect(refusalOf(await list(token))).toMatch(/^403 E0000006/)
    await grantor.apply(config())
  })

  test('from a sign-in with one factor opens nothing when its user becomes an administrator', async () => {
    const token = await userToken(PLAIN)
    const users = [ROOT, { ...PLAIN, admin: true }]

    await grantor.apply(config({ users, secondFactor: { requiredForAdministrators: true } }))
    expect(refusalOf(await list(token))).toMatch(/^403 E0000006 .*Two factors are required/)

    await grantor.apply(config({ users }))
    expect((await list(token)).status).toBe(200)
    await grantor.apply(config())
  })

  test('from a sign-in with two factors works where administrators need them', async () => {
    const totpSecret = 'JBSWY3DPEHPK3PXPJBSWY3DPEHPK3PXP'
    const users = [{ ...ROOT, totpSecret }, PLAIN]
    await grantor.apply(config({ users, secondFactor: { requiredForAdministrators: true } }))
    const browser = new UserAgent()
    const challenge = await browser.signIn(await browser.open(`${grantor.url}/admin`), ROOT)
    await browser.submit(challenge, { code: totpCode(grantor, totpSecret) })

    expect((await list(await userToken(ROOT, browser))).status).toBe(200)
    await grantor.apply(config())
  })

  test('that is refused is in the audit log, under its client', async () => {
    const { requestId } = await list(await robotToken(['okta.logs.read']))

    expect(await grantor.events({ requestId })).toMatchObject([
      { eventType: 'system.api.denied', actor: { id: ROBOT.id }, outcome: { result: 'FAILURE' } },
    ])
  })

  test("that has expired gets 401, on which Okta's SDK fetches a new one", async () => {
    const token = await robotToken(['okta.apiTokens.read'])
    grantor.advance('61m')

    expect(refusalOf(await list(token))).toMatch(/^401 E0000011/)
  })
})
