import { decodeJwt } from 'jose'
import { describe, expect, test } from 'vitest'
import { PORTAL, quickExample } from '../../support/back-channel.ts'
import { ADA, BEN, byId, WEB_APP } from '../../support/example.ts'
import { fieldsOf, HYBRID } from '../../support/front-channel.ts'
import { startGrantor, useGrantor } from '../../support/grantor.ts'
import { UserAgent } from '../../support/user-agent.ts'

const ONE_FACTOR = 'urn:okta:loa:1fa:any'
const PASSWORD = 'urn:okta:loa:1fa:pwd'

function config(codeScopes = ['openid', 'offline_access', 'profile', 'email']) {
  return quickExample(({ users, clients, authorizationServers }) => {
    users[0].id = 'ada'
    users[0].profile.primaryPhone = '+1 415 555 0100'
    clients.push(HYBRID)
    const rules = [
      { name: 'Code', grantTypes: ['authorization_code'], scopes: codeScopes },
      { name: 'Implicit', grantTypes: ['implicit'], scopes: ['openid', 'email'] },
    ]
    Object.assign(byId(authorizationServers, 'modern'), {
      scopes: [{ name: 'email', consent: 'required', optional: true }, { name: 'hr' }],
      claims: [
        { name: 'department', token: 'id', value: 'user.department', alwaysInclude: false },
        { name: 'grade', token: 'id', value: '7', scopes: ['hr'] },
      ],
      policies: [{ name: 'All', rules }],
    })
  })
}

const grantor = useGrantor(config())
const browser = new UserAgent()

const asking = (claims, more) => ({
  client: PORTAL,
  browser,
  claims: JSON.stringify(claims),
  ...more,
})
const authorize = (claims, more) => grantor.at('modern').authorize(asking(claims, more))

async function claimsOf(issuer, { id_token, access_token }) {
  return { idToken: decodeJwt(id_token), userinfo: (await issuer.userinfo(access_token)).body }
}

async function given(claims, more, issuer = grantor.at('modern')) {
  return claimsOf(issuer, await issuer.tokens(asking(claims, more)))
}

describe('a named claim', () => {
  test('is given where it was asked for, without the rest of its scope', async () => {
    const { idToken, userinfo } = await given({
      userinfo: { name: { essential: true }, unknown: { essential: true } },
      id_token: { given_name: null, department: null },
    })

    expect(userinfo).toEqual({ sub: 'ada', name: 'Ada Example', department: 'Research' })
    expect(idToken).toMatchObject({ given_name: 'Ada', department: 'Research' })
    expect(idToken).not.toHaveProperty('name')
  })

  test('is left out when no rule allows its scope, or its own scope is not granted', async () => {
    const names = { phone_number: null, grade: null, name: null }

    for (const claims of Object.values(await given({ userinfo: names, id_token: names }))) {
      expect(Object.keys(names).filter((name) => name in claims)).toEqual(['name'])
    }
  })

  test('must pass the rules of both halves of a hybrid request', async () => {
    const hybrid = { client: HYBRID, response_type: 'code id_token', nonce: 'n' }

    const page = await authorize({ id_token: { name: null, email: null } }, hybrid)

    expect(decodeJwt(fieldsOf(page).id_token).email).toBe(ADA.login)
    expect(decodeJwt(fieldsOf(page).id_token)).not.toHaveProperty('name')
  })

  test('needs its scope when users are asked about the client', async () => {
    const claims = { id_token: { email: null } }

    const without = await given(claims, { client: WEB_APP })
    const withScope = await given(claims, { client: WEB_APP, scope: 'openid email' })

    expect(without.idToken).not.toHaveProperty('email')
    expect(withScope.idToken.email).toBe(ADA.login)
  })

  test('is left out once the user has declined its scope', async () => {
    const ben = { browser: new UserAgent(), user: BEN }
    const claims = { userinfo: { email: null } }
    expect((await given(claims, ben)).userinfo.email).toBe(BEN.login)

    const request = { scope: 'openid email', prompt: 'consent' }
    const page = await ben.browser.open(grantor.at('modern').authorizeUrl(PORTAL, request))
    const [, box] = /<input[^>]*type="checkbox"[^>]*name="([^"]+)"/.exec(page.text)
    await ben.browser.submit(page, { decision: 'allow', [box]: undefined })

    expect((await given(claims, ben)).userinfo).not.toHaveProperty('email')
  })

  test('outlasts a refresh, but not the rule that allowed it', async () => {
    const own = await startGrantor(config())
    const issuer = own.at('modern')
    const claims = { id_token: { name: null }, userinfo: { name: null } }
    const request = { browser: new UserAgent(), scope: 'openid offline_access' }
    const { refresh_token } = await issuer.tokens(asking(claims, request))
    const namesAfterRefresh = async () => {
      const { body } = await issuer.refresh(PORTAL, refresh_token)
      return Object.values(await claimsOf(issuer, body)).map(({ name }) => name)
    }
    expect(await namesAfterRefresh()).toEqual(['Ada Example', 'Ada Example'])

    await own.apply(config(['openid', 'offline_access']))

    expect(await namesAfterRefresh()).toEqual([undefined, undefined])
  })
})

test('a named sub admits that user alone', async () => {
  const own = await authorize({ id_token: { sub: { value: 'ada' } } })
  const other = await authorize({ id_token: { sub: { value: 'somebody-else' } } })

  expect(own.params.code).toBeDefined()
  expect(other.params.error).toBe('login_required')
})

test('a named sub must agree with id_token_hint', async () => {
  const { id_token } = await grantor.at('modern').tokens({ client: PORTAL, browser })
  const naming = (value) => authorize({ id_token: { sub: { value } } }, { id_token_hint: id_token })

  expect((await naming('ada')).params.code).toBeDefined()
  expect((await naming('somebody-else')).params.error).toBe('invalid_request')
})

test.each([
  [{ values: ['unknown', PASSWORD] }, undefined, PASSWORD],
  [{ value: PASSWORD }, ONE_FACTOR, ONE_FACTOR],
  [{ value: PASSWORD, essential: true }, ONE_FACTOR, PASSWORD],
  [{ value: 'unknown' }, undefined, undefined],
])('the acr %j beside the acr_values %s gives %s', async (acr, acr_values, expected) => {
  expect((await given({ id_token: { acr } }, { acr_values })).idToken.acr).toBe(expected)
})

test.each(['unknown', 'phr'])('the essential acr %s fails the request', async (value) => {
  const { params } = await authorize({ id_token: { acr: { value, essential: true } } })

  expect(params.error).toBe('unmet_authentication_requirements')
})

test.each([
  ['broken JSON', '{'],
  ['a list', '[]'],
  ['a list of names', '{"userinfo":["name"]}'],
  ['a claim that is no object', '{"userinfo":{"name":true}}'],
  ['a sub that is no string', '{"id_token":{"sub":{"value":1}}}'],
  ['too much text', `{${' '.repeat(4095)}}`],
])('%s is refused', async (_, claims) => {
  expect((await authorize({}, { claims })).params.error).toBe('invalid_request')
})

test('the okta profile neither reads nor advertises it', async () => {
  const { userinfo } = await given({ userinfo: { name: null } }, {}, grantor.at())
  const advertised = async (id) => {
    const response = await fetch(`${grantor.at(id).issuer}/.well-known/openid-configuration`)
    return (await response.json()).claims_parameter_supported
  }

  expect(userinfo).not.toHaveProperty('name')
  expect([await advertised('default'), await advertised('modern')]).toEqual([undefined, true])
})
