import { expect, test } from 'vitest'
import { createVerifier } from '../../src/resource/index.ts'
import { AUDIENCE, useOtherProvider } from '../support/oidc-provider-api.ts'
import { outcome } from '../support/verifier.ts'

const provider = useOtherProvider()
const CLAIMS = { scope: 'read write', groups: ['Staff', 'IT'], owner: 'ada', level: 3, paid: false }

async function check(claims, requirements) {
  const verifier = createVerifier({ issuer: provider.issuer, audience: AUDIENCE })
  return verifier.verify(await provider.signAccessToken(claims), requirements)
}

test.each([
  [{}, 'accepted'],
  [{ scopes: 'read' }, 'accepted'],
  [{ scopes: ['read', 'write'] }, 'accepted'],
  [{ scopes: ['read', 'delete'] }, 'insufficient_scope'],
  [{ scopes: 'rea' }, 'insufficient_scope'],
  [{ groups: ['Admin', 'IT'] }, 'accepted'],
  [{ groups: 'staff' }, 'wrong_group'],
  [{ clients: ['other', 'app'] }, 'accepted'],
  [{ clients: 'application' }, 'wrong_client'],
  [{ claims: { level: 3, paid: false, groups: 'IT' } }, 'accepted'],
  [{ claims: { level: 3, paid: true } }, 'wrong_claim'],
  [{ claims: { level: '3' } }, 'wrong_claim'],
  [{ claims: { tenant: 'a' } }, 'wrong_claim'],
  [{ claims: { owner: (owner, token) => owner === token.subject } }, 'accepted'],
  [{ claims: { level: (level) => level > 3 } }, 'wrong_claim'],
  [{ claims: { level: async () => false } }, 'wrong_claim'],
  [{ claims: { constructor: (value) => value !== undefined } }, 'wrong_claim'],
  [{ scopes: 'read', groups: 'Admin' }, 'wrong_group'],
])('%o gives %s', async (requirements, expected) => {
  expect(await outcome(check(CLAIMS, requirements))).toBe(expected)
})

test('a groups claim that is one string matches whole', async () => {
  expect(await outcome(check({ groups: 'Admin' }, { groups: 'Admin' }))).toBe('accepted')
  expect(await outcome(check({ groups: 'Not Admin' }, { groups: 'Admin' }))).toBe('wrong_group')
})

test('the error says so when a token has no groups claim', async () => {
  await expect(check({}, { groups: 'Admin' })).rejects.toThrow('has no groups claim')
})

test('a check that throws refuses, and its error is the cause', async () => {
  const requirements = { claims: { email: (email) => email.endsWith('@example.com') } }

  await expect(check({}, requirements)).rejects.toMatchObject({
    status: 403,
    cause: expect.any(TypeError),
  })
})

test.each([
  ['a user', { sub: 'ada' }, 'accepted'],
  ['the client', { sub: 'app' }, 'user_required'],
  ['nobody', { sub: undefined }, 'user_required'],
  ['the client, with a suffix', { sub: 'app@clients' }, 'user_required'],
  ['configured to look like a user', { jti: 'AT.a', sub: 'ada' }, 'user_required'],
  ['a user who is named like the client', { jti: 'AT.a', sub: 'app', uid: '00u1' }, 'accepted'],
])('userOnly, when the subject is %s', async (_, claims, expected) => {
  expect(await outcome(check(claims, { userOnly: true }))).toBe(expected)
  expect(await outcome(check(claims, { userOnly: false }))).toBe('accepted')
})
