import { describe, expect, test } from 'vitest'
import { outcome, PORTAL, quickExample } from '../../support/back-channel.ts'
import { byId, SERVICE, SPA } from '../../support/example.ts'
import { useGrantor } from '../../support/grantor.ts'
import { basic } from '../../support/issuer.ts'
import { form, send, UserAgent } from '../../support/user-agent.ts'

const grantor = useGrantor(quickExample())
const browser = new UserAgent()

test.each([
  ['a token', 'weather:read'],
  ['a refusal', 'unknown'],
])('%s is JSON that no cache may keep', async (_, scope) => {
  const { headers } = await grantor.at().clientCredentials(SERVICE, scope)

  expect(Object.fromEntries(headers)).toMatchObject({
    'content-type': expect.stringMatching(/^application\/json/),
    'cache-control': 'no-cache, no-store',
    pragma: 'no-cache',
    expires: '0',
    'x-okta-request-id': expect.stringMatching(/^\w+$/),
  })
})

test.each([
  [undefined, 'invalid_request'],
  ['', 'invalid_request'],
  ['Client_Credentials', 'unsupported_grant_type'],
  ['implicit', 'unsupported_grant_type'],
  ['constructor', 'unsupported_grant_type'],
  ['authorization_code', 'unauthorized_client'],
  ['refresh_token', 'unauthorized_client'],
])('the grant type %j from a service is an %s', async (grant_type, error) => {
  const response = await grantor.at().post('token', SERVICE, { grant_type, scope: 'weather:read' })

  expect(outcome(response)).toBe(`400 ${error}`)
})

test('a grant type that a client lists is still refused when it is not served', async () => {
  const legacy = byId(quickExample().clients, 'legacy')

  const response = await grantor.at('modern').post('token', legacy, { grant_type: 'password' })

  expect(outcome(response)).toBe('400 unsupported_grant_type')
})

test.each([
  ['default', '200'],
  ['modern', '400 invalid_request'],
])("%s answers a code in the URL, as in Okta's Go sample, with %s", async (id, expected) => {
  const { fields } = await grantor.at(id).authorize({ client: PORTAL, browser })
  const headers = {
    authorization: basic(PORTAL.id, PORTAL.secret),
    'content-type': 'application/x-www-form-urlencoded',
  }

  const url = `${grantor.at(id).base}/token?${form(fields)}`

  expect(outcome(await send(url, { method: 'POST', headers }))).toBe(expected)
})

describe.each([
  ['default', '401 invalid_client'],
  ['modern', '200'],
])('a request from a web page to %s', (id, withoutPkce) => {
  const post = (client, fields) => {
    const { origin } = new URL(client.redirectUris[0])
    return grantor.at(id).post('token', client, fields, { origin })
  }

  test('passes with PKCE, and so does its refresh', async () => {
    const scope = 'openid offline_access'
    const { fields } = await grantor.at(id).authorize({ client: SPA, browser, scope })

    const { refresh_token } = (await post(SPA, fields)).body

    expect(outcome(await post(SPA, { grant_type: 'refresh_token', refresh_token }))).toBe('200')
  })

  test(`gets ${withoutPkce} for a code without PKCE`, async () => {
    const noPkce = { code_challenge: undefined, code_challenge_method: undefined }
    const { fields } = await grantor.at(id).authorize({ client: PORTAL, browser, ...noPkce })

    expect(outcome(await post(PORTAL, fields))).toBe(withoutPkce)
  })

  test(`gets ${withoutPkce} for client credentials, even with a stray verifier`, async () => {
    const fields = { grant_type: 'client_credentials', scope: 'weather:read', code_verifier: 'x' }

    expect(outcome(await post(PORTAL, fields))).toBe(withoutPkce)
  })
})
