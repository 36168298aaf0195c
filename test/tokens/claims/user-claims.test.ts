import { decodeJwt } from 'jose'
import { expect, test } from 'vitest'
import { ADA, BEN, byId, example } from '../../support/example.ts'
import { useGrantor } from '../../support/grantor.ts'
import { UserAgent } from '../../support/user-agent.ts'

const profile = {
  firstName: 'Ada',
  middleName: 'King',
  lastName: 'Example',
  nickName: 'Countess',
  email: 'ada@mail.example',
  profileUrl: 'https://example.com/ada',
  timezone: 'Europe/London',
  locale: 'en_GB',
  mobilePhone: '+44 20 7946 0000',
  streetAddress: '1 Engine Row',
  city: 'London',
  state: 'Greater London',
  zipCode: 'N1 1AA',
  countryCode: 'GB',
  salary: 1,
}

const grantor = useGrantor(
  example((config) => {
    config.users = [
      { ...ADA, profile },
      { ...BEN, profile: { nickName: '' }, emailVerified: false },
    ]
    byId(config.authorizationServers, 'modern').claims = [
      { name: 'town', token: 'id', value: 'user.city' },
      { name: 'roles', token: 'access', groups: { equals: 'Admin' } },
    ]
  }),
)
const browser = new UserAgent()
const ALL_SCOPES = 'openid profile email address phone'
const PROTOCOL_CLAIMS = 'sub ver iss aud iat exp jti amr idp auth_time at_hash'.split(' ')

async function signIn(scope, { server = 'default', ...options } = {}) {
  const tokens = await grantor.at(server).tokens({ scope, browser, ...options })
  const { sub: _sub, ...userinfo } = (await grantor.at(server).userinfo(tokens.access_token)).body
  const claims = Object.entries(decodeJwt(tokens.id_token))
  const id = Object.fromEntries(claims.filter(([name]) => !PROTOCOL_CLAIMS.includes(name)))
  return { id, userinfo, access: decodeJwt(tokens.access_token) }
}

test('an ID token that comes with an access token is thin', async () => {
  expect((await signIn(ALL_SCOPES)).id).toEqual({
    name: 'Ada Example',
    preferred_username: ADA.login,
    email: profile.email,
  })
})

test.each([
  ['openid', {}],
  ['openid email', { email: profile.email, email_verified: true }],
  ['openid phone', { phone_number: profile.mobilePhone }],
  [
    'openid address',
    {
      address: {
        street_address: '1 Engine Row',
        locality: 'London',
        region: 'Greater London',
        postal_code: 'N1 1AA',
        country: 'GB',
      },
    },
  ],
  [
    'openid profile',
    {
      name: 'Ada Example',
      preferred_username: ADA.login,
      nickname: 'Countess',
      given_name: 'Ada',
      middle_name: 'King',
      family_name: 'Example',
      profile: profile.profileUrl,
      zoneinfo: 'Europe/London',
      locale: 'en_GB',
      updated_at: Math.floor(grantor.now() / 1000),
    },
  ],
])('userinfo has the full set for "%s", and nothing else', async (scope, expected) => {
  expect((await signIn(scope)).userinfo).toEqual(expected)
})

test('a claim without a value is left out', async () => {
  const { userinfo } = await signIn(ALL_SCOPES, { user: BEN, browser: new UserAgent() })

  expect(userinfo).toEqual({
    name: BEN.login,
    preferred_username: BEN.login,
    updated_at: expect.any(Number),
    email: BEN.login,
    email_verified: false,
  })
})

test('the standard profile leaves the profile to userinfo, and keeps custom claims', async () => {
  const { id, userinfo, access } = await signIn(ALL_SCOPES, { server: 'modern' })

  expect(id).toEqual({ town: 'London' })
  expect(userinfo).toMatchObject({
    given_name: 'Ada',
    town: 'London',
    phone_number_verified: false,
  })
  expect(access).toMatchObject({
    roles: ['Admin'],
    scope: ALL_SCOPES,
    sub: expect.stringMatching(/^00u/),
  })
})
