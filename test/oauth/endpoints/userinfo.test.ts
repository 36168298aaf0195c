import { decodeJwt } from 'jose'
import { describe, expect, test } from 'vitest'
import { PORTAL, quickExample } from '../../support/back-channel.ts'
import { ADA, BEN, SERVICE } from '../../support/example.ts'
import { useGrantor } from '../../support/grantor.ts'
import { form, send, UserAgent } from '../../support/user-agent.ts'

const ALL_SCOPES = 'openid profile email address phone'

const grantor = useGrantor(
  quickExample(({ users: [ada] }) => {
    ada.emailVerified = false
    ada.profile = {
      firstName: 'Ada',
      lastName: 'Example',
      nickName: 'Addie',
      email: 'ada@mail.test',
      timezone: 'Europe/London',
      locale: 'en-GB',
      primaryPhone: '+44 20 7946 0000',
      streetAddress: '1 High St',
      city: 'London',
      zipCode: 'N1',
      countryCode: 'GB',
    }
  }),
)
const browser = new UserAgent()

const signIn = (scope = 'openid', id = 'default') =>
  grantor.at(id).tokens({ client: PORTAL, browser, scope })
const bearer = (token) => ({ authorization: `Bearer ${token}` })
const call = (init, query = '') => send(`${grantor.at().base}/userinfo${query}`, init)

/** The status and the error of the challenge. Okta sends no body with them. */
function refusal({ status, headers, text }) {
  expect(text).toBe('')
  return `${status} ${/ error="(\w+)"/.exec(headers.get('www-authenticate'))?.[1]}`
}

test.each([
  ['openid', {}],
  [
    'openid profile',
    {
      name: 'Ada Example',
      nickname: 'Addie',
      preferred_username: ADA.login,
      given_name: 'Ada',
      family_name: 'Example',
      zoneinfo: 'Europe/London',
      locale: 'en-GB',
      updated_at: Math.floor(grantor.now() / 1000),
    },
  ],
  ['openid email', { email: 'ada@mail.test', email_verified: false }],
  ['openid phone', { phone_number: '+44 20 7946 0000' }],
  [
    'openid address',
    {
      address: {
        street_address: '1 High St',
        locality: 'London',
        postal_code: 'N1',
        country: 'GB',
      },
    },
  ],
])('the scope "%s" releases its claims and no others', async (scope, claims) => {
  const { access_token, id_token } = await signIn(scope)

  const { body, headers } = await grantor.at().userinfo(access_token)

  expect(body).toEqual({ sub: decodeJwt(id_token).sub, ...claims })
  expect(headers.get('cache-control')).toContain('no-store')
})

test('a claim without a value is left out', async () => {
  const { access_token } = await grantor.at().tokens({ user: BEN, scope: ALL_SCOPES })

  const { body } = await grantor.at().userinfo(access_token)

  expect(Object.keys(body).sort().join(' ')).toBe(
    'email email_verified family_name given_name name preferred_username sub updated_at',
  )
})

test('the standard profile adds phone_number_verified', async () => {
  const { access_token } = await signIn('openid phone', 'modern')

  expect((await grantor.at('modern').userinfo(access_token)).body.phone_number_verified).toBe(false)
})

test('a token that a refresh narrowed releases less', async () => {
  const { refresh_token } = await signIn(`${ALL_SCOPES} offline_access`)
  const { body } = await grantor.at().refresh(PORTAL, refresh_token, { scope: 'openid' })

  expect(Object.keys((await grantor.at().userinfo(body.access_token)).body)).toEqual(['sub'])
})

test.each([
  ['the header of a POST without a body', (token) => ({ method: 'POST', headers: bearer(token) })],
  ['a form', (token) => ({ method: 'POST', body: form({ access_token: token }) })],
  ['a scheme in lower case', (token) => ({ headers: { authorization: `bearer ${token}` } })],
  [
    'the header of a POST that calls itself JSON',
    (token) => ({
      method: 'POST',
      headers: { ...bearer(token), 'content-type': 'application/json' },
    }),
  ],
])('the token may come in %s', async (_, init) => {
  const { access_token } = await signIn()

  expect((await call(init(access_token))).status).toBe(200)
})

describe('a refusal', () => {
  test("has Okta's challenge", async () => {
    const { status, headers } = await grantor.at().userinfo('unknown')

    expect(status).toBe(401)
    expect(headers.get('www-authenticate')).toBe(
      `Bearer authorization_uri="${grantor.at().base}/authorize", realm="${grantor.url}", ` +
        'scope="openid", error="invalid_token", error_description="The access token is invalid.", ' +
        'resource="/oauth2/default/v1/userinfo"',
    )
  })

  test.each([{}, { authorization: 'Bearer' }, { authorization: 'Basic YTpi' }])(
    'meets a request with the headers %j',
    async (headers) => {
      expect(refusal(await call({ headers }))).toBe('401 invalid_request')
    },
  )

  test('names no error for a missing token in the standard profile', async () => {
    const { status, headers } = await send(`${grantor.at('modern').base}/userinfo`)

    expect(status).toBe(401)
    expect(headers.get('www-authenticate')).toMatch(/^Bearer (?!.*error)/)
  })

  test('meets a good token in the URL, or one that is sent twice', async () => {
    const { access_token } = await signIn()
    const field = form({ access_token })
    const inBoth = { method: 'POST', headers: bearer(access_token), body: field }
    const repeated = { method: 'POST', body: new URLSearchParams(`${field}&${field}`) }

    expect(refusal(await call({}, `?${field}`))).toBe('400 invalid_request')
    expect(refusal(await call(inBoth))).toBe('400 invalid_request')
    expect(refusal(await call(repeated))).toBe('400 invalid_request')
  })

  test("meets a user's token without openid, and a service's token", async () => {
    const ofUser = await signIn('weather:read')
    const ofService = (await grantor.at().clientCredentials(SERVICE, 'weather:read')).body

    for (const { access_token } of [ofUser, ofService]) {
      expect(refusal(await grantor.at().userinfo(access_token))).toBe('403 insufficient_scope')
    }
  })

  test('calls an ID token invalid, and not short of a scope', async () => {
    const { id_token } = await signIn()

    expect(refusal(await grantor.at().userinfo(id_token))).toBe('401 invalid_token')
  })

  test.each([
    ['revoked', (token) => grantor.at().post('revoke', PORTAL, { token })],
    ['expired', () => grantor.advance('1h')],
  ])('says that a token is %s', async (word, spoil) => {
    const { access_token } = await signIn()
    await spoil(access_token)

    const response = await grantor.at().userinfo(access_token)

    expect(refusal(response)).toBe('401 invalid_token')
    expect(response.headers.get('www-authenticate')).toContain(word)
  })
})
