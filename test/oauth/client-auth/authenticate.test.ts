import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { outcome, quickExample } from '../../support/back-channel.ts'
import { ASSERTION_TYPE } from '../../support/client-keys.ts'
import { SERVICE, SPA } from '../../support/example.ts'
import { useGrantor } from '../../support/grantor.ts'
import { basic } from '../../support/issuer.ts'
import { form, send } from '../../support/user-agent.ts'

const service = (id, settings) => ({ id, type: 'service', secret: `${id}-secret`, ...settings })

const AWKWARD = ['k9+x/y%z:1', 'a b&c=d', '100%', '%41+%2B', 'pässwörd-密码'].map((secret, index) =>
  service(`odd+id@${index}`, { secret }),
)
const BY_BASIC = service('by-basic', { authMethod: 'client_secret_basic' })
const BY_FORM = service('by-form', { authMethod: 'client_secret_post' })
const INACTIVE = service('inactive', { status: 'inactive' })

const grantor = useGrantor(
  quickExample((config) => config.clients.push(...AWKWARD, BY_BASIC, BY_FORM, INACTIVE)),
)

const FIELDS = { grant_type: 'client_credentials', scope: 'weather:read', token: 'unknown' }

function call(endpoint, { authorization, ...fields }, server = 'default') {
  const headers = authorization === undefined ? {} : { authorization }
  return grantor.at(server).post(endpoint, undefined, { ...FIELDS, ...fields }, headers)
}

const inHeader = ({ id, secret }) => ({ authorization: basic(id, secret) })
const inForm = ({ id, secret }) => ({ client_id: id, client_secret: secret })
const formEncoded = (text) => form({ text }).toString().slice('text='.length)

describe.each(['token', 'introspect', 'revoke'])('at /%s', (endpoint) => {
  test.each([
    ['Basic', inHeader(SERVICE)],
    ['the form', inForm(SERVICE)],
    ['Basic with the same client_id beside it', { ...inHeader(SERVICE), client_id: SERVICE.id }],
    ['Basic with an empty client_secret beside it', { ...inHeader(SERVICE), client_secret: '' }],
    ['a scheme in capitals', { authorization: `BASIC ${btoa(`${SERVICE.id}:${SERVICE.secret}`)}` }],
    [
      'the form, beside a header of another scheme',
      { ...inForm(SERVICE), authorization: 'SSWS x' },
    ],
  ])('a client may authenticate by %s', async (_, credentials) => {
    expect(outcome(await call(endpoint, credentials))).toBe('200')
  })

  test.each([
    ['no credentials', {}],
    ['an empty Basic header', { authorization: 'Basic' }],
    ['a secret without an id in the header', inHeader({ ...SERVICE, id: '' })],
    ['a secret without an id in the form', { client_secret: SERVICE.secret }],
    ['a wrong secret in the header', inHeader({ ...SERVICE, secret: 'wrong' })],
    ['a wrong secret in the form', inForm({ ...SERVICE, secret: 'wrong' })],
    ['a secret cut short', inForm({ ...SERVICE, secret: SERVICE.secret.slice(0, -1) })],
    [
      'a secret with a line break after it',
      inHeader({ ...SERVICE, secret: `${SERVICE.secret}\n` }),
    ],
    ['a secret with a NUL after it', inHeader({ ...SERVICE, secret: `${SERVICE.secret}%00` })],
    ['a wrong secret with a stray percent sign', inHeader({ ...SERVICE, secret: '%zz%' })],
    ["another client's secret", inHeader({ ...SERVICE, secret: BY_BASIC.secret })],
    ["a confidential client's id alone", { client_id: SERVICE.id }],
    ["a confidential client's id in a header without a colon", inHeader({ id: SERVICE.id })],
    ["a confidential client's id with an empty secret", inHeader({ ...SERVICE, secret: '' })],
    ['a secret for a public client', inForm({ ...SPA, secret: 'any' })],
    ['one client in the header and another in client_id', { ...inHeader(SERVICE), ...inForm(SPA) }],
    ['one client in the form and another in the header', { ...inForm(SERVICE), ...inHeader(SPA) }],
    ['an inactive client', inHeader(INACTIVE)],
    [
      "a broken assertion beside a public client's id",
      { client_id: SPA.id, client_assertion: 'a.b.c', client_assertion_type: ASSERTION_TYPE },
    ],
  ])('%s is refused with a challenge', async (_, credentials) => {
    const response = await call(endpoint, credentials)

    expect(outcome(response)).toBe('401 invalid_client')
    expect(response.headers.get('www-authenticate')).toMatch(/^Basic realm="[^"]+"$/)
  })

  test.each([
    ['default', 400],
    ['modern', 401],
  ])("%s answers an unknown client with %i, in OAuth's and Okta's form", async (id, status) => {
    const response = await call(endpoint, inHeader({ id: 'nobody', secret: 'any' }), id)

    expect(outcome(response)).toBe(`${status} invalid_client`)
    expect(response.body).toMatchObject({
      errorCode: 'invalid_client',
      errorSummary: "Invalid value for 'client_id' parameter.",
    })
  })

  test.each([
    ['default', '401 invalid_request'],
    ['modern', '400 invalid_request'],
  ])('%s answers two methods at once with %s', async (id, expected) => {
    const twice = { ...inHeader(SERVICE), ...inForm(SERVICE) }
    const withAssertion = { ...inHeader(SERVICE), client_assertion: 'a.b.c' }

    expect(outcome(await call(endpoint, twice, id))).toBe(expected)
    expect(outcome(await call(endpoint, withAssertion, id))).toBe(expected)
  })
})

test.each(AWKWARD)('the secret $secret works raw, form-encoded and in the form', async (client) => {
  const encoded = { id: formEncoded(client.id), secret: formEncoded(client.secret) }
  const percentEncoded = { ...client, secret: encodeURIComponent(client.secret) }

  for (const credentials of [...[client, encoded, percentEncoded].map(inHeader), inForm(client)]) {
    expect(outcome(await call('token', credentials))).toBe('200')
  }
})

test.each([
  ['client_id', inForm(SPA)],
  ["Basic without a colon, as Okta's JS SDK does", inHeader(SPA)],
  ['Basic with an empty secret', inHeader({ ...SPA, secret: '' })],
  ['both at once', { ...inForm(SPA), ...inHeader(SPA) }],
])('a public client may name itself by %s', async (_, credentials) => {
  expect(outcome(await call('introspect', credentials))).toBe('200')
  expect(outcome(await call('revoke', credentials))).toBe('200')
})

test.each([
  [BY_BASIC.authMethod, inHeader(BY_BASIC), inForm(BY_BASIC)],
  [BY_FORM.authMethod, inForm(BY_FORM), inHeader(BY_FORM)],
])('a client set to %s is held to it at the token endpoint only', async (_, own, other) => {
  expect(outcome(await call('token', own))).toBe('200')
  expect(outcome(await call('token', other))).toBe('401 invalid_client')
  expect(outcome(await call('revoke', other))).toBe('200')
  expect(outcome(await call('introspect', other))).toBe('200')
})

test('a wrong secret does not show whether its client is inactive', async () => {
  const active = await call('token', inHeader({ ...SERVICE, secret: 'wrong' }))
  const inactive = await call('token', inHeader({ ...INACTIVE, secret: 'wrong' }))

  expect(inactive.body).toEqual(active.body)
})

test.each([
  ['default', '200'],
  ['modern', '400 invalid_request'],
])('%s answers a secret in the URL with %s', async (id, expected) => {
  const url = `${grantor.at(id).base}/token?${form(inForm(SERVICE))}`

  expect(outcome(await send(url, { method: 'POST', body: form(FIELDS) }))).toBe(expected)
})

test('any bytes in a Basic header get a refusal', async () => {
  const prefix = fc.constantFrom('', `${SERVICE.id}:`, '__proto__:', '%00', '%E0%A4%A:')
  const refusesBytes = fc.asyncProperty(prefix, fc.uint8Array(), async (start, bytes) => {
    const encoded = Buffer.concat([Buffer.from(start), bytes]).toString('base64')
    const response = await call('token', { authorization: `Basic ${encoded}` })
    expect(outcome(response)).toMatch(/^40[01] invalid_client$/)
  })

  await fc.assert(refusesBytes, { seed: 6749, numRuns: 40 })
})
