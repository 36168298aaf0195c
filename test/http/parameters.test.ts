import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { outcome, PORTAL, quickExample } from '../support/back-channel.ts'
import { useGrantor } from '../support/grantor.ts'
import { basic } from '../support/issuer.ts'
import { send } from '../support/user-agent.ts'

const FORM = 'application/x-www-form-urlencoded'
const SOUND = 'grant_type=client_credentials&scope=weather:read&token=unknown'
const INVALID = '400 invalid_request'

const grantor = useGrantor(quickExample())

function post(endpoint, body, { type = FORM, query = '' } = {}) {
  const authorization = basic(PORTAL.id, PORTAL.secret)
  const headers = { authorization, ...(type && { 'content-type': type }) }
  // As bytes, so that fetch adds no content type of its own.
  const init = { method: 'POST', headers, body: Buffer.from(body) }
  return send(`${grantor.at().base}/${endpoint}${query}`, init)
}

describe.each(['token', 'introspect', 'revoke'])('at /%s', (endpoint) => {
  test.each([
    [`${FORM}; charset=UTF-8`, '200'],
    ['Application/X-WWW-Form-UrlEncoded;Charset="utf-8"', '200'],
    [`${FORM}; charset=ISO-8859-1`, '200'],
    [`${FORM}-not`, INVALID],
    ['application/json', INVALID],
    ['multipart/form-data; boundary=x', INVALID],
    ['text/plain', INVALID],
    ['nonsense', INVALID],
    [null, INVALID],
  ])('the content type %j gets %s', async (type, expected) => {
    expect(outcome(await post(endpoint, SOUND, { type }))).toBe(expected)
  })

  test.each([
    ['a repeat with the same value', '&token=unknown', INVALID],
    ['a repeat under an encoded name', '&%73cope=other', INVALID],
    ['a NUL', '&state=a%00b', INVALID],
    ['a repeat without a value', '&scope=&token', '200'],
    ['an unknown parameter', '&unknown=1&&=&', '200'],
    ['stray percent signs', '&state=%&nonce=%E0%A4%A', '200'],
    ['names that objects have', '&__proto__=x&constructor=y&toString=z', '200'],
    ['nested names', '&__proto__[polluted]=1&constructor[prototype][polluted]=1&scope[]=x', '200'],
  ])('%s gets the right answer', async (_, addition, expected) => {
    expect(outcome(await post(endpoint, SOUND + addition))).toBe(expected)
    expect({}).not.toHaveProperty('polluted')
  })

  test('a parameter in both the query and the body is a repeat', async () => {
    expect(outcome(await post(endpoint, '', { query: `?${SOUND}` }))).toBe('200')
    expect(outcome(await post(endpoint, SOUND, { query: '?token=other' }))).toBe(INVALID)
  })

  test('a body may have 64 KiB and no more', async () => {
    const ofLength = (length) => post(endpoint, `${SOUND}&padding=`.padEnd(length, 'x'))

    expect(outcome(await ofLength(65_536))).toBe('200')
    expect(outcome(await ofLength(65_537))).toBe('413 invalid_request')
  })
})

test.each(['__proto__', 'constructor', 'toString'])('%s names nothing', async (name) => {
  const issuer = grantor.at()

  expect(outcome(await issuer.clientCredentials(PORTAL, name))).toBe('400 invalid_scope')
  expect(outcome(await issuer.clientCredentials({ id: name }, 'x'))).toBe('400 invalid_client')
  expect(outcome(await issuer.refresh(PORTAL, name))).toBe('400 invalid_grant')
  expect((await grantor.at(name).clientCredentials(PORTAL, 'x')).status).toBe(404)
})

test('odd values get an answer in the characters that RFC 6749 §5.2 allows', async () => {
  const odd = fc.oneof(
    fc.string({ unit: 'binary' }),
    fc.constantFrom('"\\', '\r\nSet-Cookie: a=b', 'a.b.c', '😀'.repeat(150), 'x'.repeat(5000)),
  )
  const names = ['scope', 'code', 'redirect_uri', 'code_verifier', 'refresh_token', 'token']
  const fields = fc.record({
    grant_type: fc.oneof(fc.constantFrom(...PORTAL.grantTypes), odd),
    ...Object.fromEntries(names.map((name) => [name, odd])),
  })
  const endpoints = fc.constantFrom('token', 'token', 'introspect', 'revoke')

  const answersCleanly = fc.asyncProperty(endpoints, fields, async (endpoint, values) => {
    const { status, body } = await post(endpoint, String(new URLSearchParams(values)))
    expect([200, 400]).toContain(status)
    if (status === 400) expect(body.error_description).toMatch(/^[ !#-[\]-~]+$/)
  })

  await fc.assert(answersCleanly, { seed: 6749, numRuns: 80 })
  // The refusals must also fit into the audit log, on either database.
  expect(await grantor.events()).not.toEqual([])
})
