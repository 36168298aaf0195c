import { jwtVerify } from 'jose'
import { expect } from 'vitest'
import { leftHalfOfHash } from '../support/jwts.ts'

// What the suite checks in every flow. Its warnings are failures here.

const YEAR = 365 * 24 * 3600

/** OIDC Core §5.4 */
export const CLAIMS_OF_SCOPE = {
  profile: [
    ...['name', 'family_name', 'given_name', 'middle_name', 'nickname', 'preferred_username'],
    ...['profile', 'picture', 'website', 'gender', 'birthdate', 'zoneinfo', 'locale', 'updated_at'],
  ],
  email: ['email', 'email_verified'],
  address: ['address'],
  phone: ['phone_number', 'phone_number_verified'],
}

const PROTOCOL_CLAIMS = 'iss sub aud exp iat auth_time nonce acr amr at_hash c_hash jti sid'.split(
  ' ',
)

/** The names of all that a token or userinfo says about the user, in order. */
export function userClaimsIn(claims) {
  return Object.keys(claims)
    .filter((name) => !PROTOCOL_CLAIMS.includes(name))
    .sort()
}

export function checkJson(response, status = 200) {
  expect(response.status, response.text).toBe(status)
  expect(response.headers.get('content-type')).toMatch(/^application\/json/)
  return response.body
}

export function checkClaimValues(claims) {
  expect(claims.sub).toMatch(/^[\x20-\x7e]{1,255}$/)
  for (const name of userClaimsIn(claims)) {
    const value = claims[name]
    if (name.endsWith('_verified')) expect(value, name).toBeTypeOf('boolean')
    else if (name === 'updated_at') expect(value / Date.now()).toBeCloseTo(1 / 1000, 5)
    else if (name === 'birthdate') expect(value).toMatch(/^\d{4}(-\d\d-\d\d)?$/)
    else if (name === 'address') checkAddress(value)
    else expect(value, name).toMatch(/\S/)
  }
}

function checkAddress(address) {
  expect(address).not.toEqual({})
  for (const member of Object.values(address)) expect(member).toMatch(/\S/)
}

/** The claims of a JWT that the provider signed for the client a moment ago. */
export async function checkSigned(provider, client, token) {
  const { payload, protectedHeader } = await jwtVerify(token, provider.keySet, {
    issuer: provider.issuer,
    audience: client.id,
    algorithms: ['RS256'],
    requiredClaims: ['exp', 'iat'],
    currentDate: new Date(provider.grantor.now()),
  })
  expect(protectedHeader.kid).toBeDefined()
  expect(Math.abs(payload.iat - provider.seconds())).toBeLessThan(300)
  return payload
}

/** `beside` has the `code` and the `access_token` that came with it. */
export async function checkIdToken(provider, client, token, beside) {
  const claims = await checkSigned(provider, client, token)
  checkClaimValues(claims)
  expect(claims.at_hash).toBe(beside.access_token && leftHalfOfHash(beside.access_token))
  expect(claims.c_hash).toBe(beside.code && leftHalfOfHash(beside.code))
  expect(claims.auth_time).toBeLessThanOrEqual(provider.seconds())
  expect(claims.auth_time).toBeGreaterThan(provider.seconds() - YEAR)
  expect(claims.acr).not.toBe('')
  return claims
}

export function checkAccessToken({ access_token, token_type, expires_in }) {
  // RFC 6750 §2.1
  expect(access_token).toMatch(/^[\w.~+/-]+=*$/)
  expect(token_type).toBe('Bearer')
  expect(Number(expires_in)).toBeGreaterThan(0)
  expect(Number(expires_in)).toBeLessThanOrEqual(YEAR)
}

export function checkTokenResponse(response) {
  const body = checkJson(response)
  expect(response.headers.get('cache-control')).toContain('no-store')
  expect(body.expires_in).toBeTypeOf('number')
  checkAccessToken(body)
  return body
}

/** Its length times the Shannon entropy of its own characters. */
export function checkEntropy(text) {
  const counts = new Map()
  for (const character of text) counts.set(character, (counts.get(character) ?? 0) + 1)
  let bits = 0
  for (const count of counts.values()) bits -= count * Math.log2(count / text.length)
  expect(text.length).toBeGreaterThanOrEqual(16)
  expect(bits).toBeGreaterThan(96)
}

/** RFC 6749 §5.2 */
export const ERROR_DESCRIPTION = expect.stringMatching(/^[\x20\x21\x23-\x5b\x5d-\x7e]+$/)

export function checkInvalidGrant(response) {
  const expected = { error: 'invalid_grant', error_description: ERROR_DESCRIPTION }
  expect(checkJson(response, 400)).toEqual(expected)
}

/** The browser stays at the provider, and nothing on the page leads on to the client. */
export function checkErrorPage(page) {
  expect(page.status).toBe(400)
  expect(page.headers.get('content-type')).toMatch(/^text\/html/)
  expect([page.headers.get('location'), page.headers.get('refresh')]).toEqual([null, null])
  expect(page.text).not.toMatch(/<form|<iframe/)
}
