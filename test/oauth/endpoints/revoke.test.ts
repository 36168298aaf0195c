import { expect, test } from 'vitest'
import { activity, outcome, PORTAL, quickExample } from '../../support/back-channel.ts'
import { SERVICE, SPA } from '../../support/example.ts'
import { useGrantor } from '../../support/grantor.ts'
import { basic } from '../../support/issuer.ts'
import { UserAgent } from '../../support/user-agent.ts'

const grantor = useGrantor(quickExample())
const browser = new UserAgent()

const signIn = (client = PORTAL) =>
  grantor.at().tokens({ client, browser, scope: 'openid offline_access' })
const activityOf = (tokens, client = PORTAL) =>
  activity(grantor.at(), client, tokens.access_token, tokens.refresh_token)

/** Whatever becomes of the token, the answer is an empty 200. */
async function revoke(client, token, { headers = {}, ...fields } = {}) {
  const { status, text } = await grantor.at().post('revoke', client, { token, ...fields }, headers)
  expect([status, text]).toEqual([200, ''])
}

test('an access token goes alone', async () => {
  const first = await signIn()
  const second = (await grantor.at().refresh(PORTAL, first.refresh_token)).body

  await revoke(PORTAL, first.access_token)

  expect(await activityOf(first)).toEqual([false, true])
  expect(await activityOf(second)).toEqual([true, true])
})

test('a refresh token takes the access tokens of its own sign-in with it', async () => {
  const [first, bystander] = [await signIn(), await signIn()]
  const second = (await grantor.at().refresh(PORTAL, first.refresh_token)).body

  await revoke(PORTAL, first.refresh_token)

  expect(await activityOf(first)).toEqual([false, false])
  expect(await activityOf(second)).toEqual([false, false])
  expect(outcome(await grantor.at().refresh(PORTAL, first.refresh_token))).toBe('400 invalid_grant')
  expect(await activityOf(bystander)).toEqual([true, true])
})

test.each([0, 1])('either of two rotated tokens ends both, grace or not (%i)', async (index) => {
  const first = await signIn(SPA)
  const second = (await grantor.at().refresh(SPA, first.refresh_token)).body
  const family = [first.refresh_token, second.refresh_token]

  await revoke(SPA, family[index])

  for (const token of family) {
    expect(outcome(await grantor.at().refresh(SPA, token))).toBe('400 invalid_grant')
  }
})

test("a service's token stays revoked through a sweep, and its others stay good", async () => {
  const get = async () => (await grantor.at().clientCredentials(SERVICE, 'weather:read')).body
  const [{ access_token: revoked }, { access_token: kept }] = [await get(), await get()]

  await Promise.all(Array.from({ length: 5 }, () => revoke(SERVICE, revoked)))
  grantor.advance('59m')
  await grantor.sweep()

  expect(await activity(grantor.at(), SERVICE, revoked, kept)).toEqual([false, true])
})

test.each([SERVICE, SPA])("$id cannot revoke another client's tokens", async (other) => {
  const tokens = await signIn()

  await revoke(other, tokens.access_token)
  await revoke(other, tokens.refresh_token)

  expect(await activityOf(tokens)).toEqual([true, true])
})

test('a wrong hint does not save a token', async () => {
  const tokens = await signIn()

  await revoke(PORTAL, tokens.access_token, { token_type_hint: 'refresh_token' })
  expect(await activityOf(tokens)).toEqual([false, true])
  await revoke(PORTAL, tokens.refresh_token, { token_type_hint: 'access_token' })
  expect(await activityOf(tokens)).toEqual([false, false])
})

test("Okta's JS SDK signs out with its id in a Basic header, and both calls pass", async () => {
  const tokens = await signIn(SPA)
  const headers = { authorization: basic(SPA.id), origin: 'http://localhost:5173' }

  await revoke(undefined, tokens.refresh_token, { headers, token_type_hint: 'refresh_token' })
  await revoke(undefined, tokens.access_token, { headers, token_type_hint: 'access_token' })

  expect(await activityOf(tokens, SPA)).toEqual([false, false])
})

test.each(['unknown', 'a.b.c'])('the unknown token %j is no error', async (token) => {
  await revoke(PORTAL, token)
})

test('a request without a token is invalid', async () => {
  expect(outcome(await grantor.at().post('revoke', PORTAL, {}))).toBe('400 invalid_request')
})
