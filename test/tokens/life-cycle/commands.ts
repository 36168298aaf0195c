import fc from 'fast-check'
import { expect } from 'vitest'
import { serviceClient } from '../../support/exchange.ts'
import { outcome } from '../../support/verifier.ts'
import { ACCESS_LIFETIME, GRACE_PERIOD, IDLE_TIMEOUT } from './model.ts'

export const CONSENTED_SCOPE = 'photos'

export const CLIENTS = [true, false].map((rotate) =>
  serviceClient(rotate ? 'rotating' : 'steady', ['authorization_code', 'refresh_token'], {
    type: 'web',
    consent: 'required',
    redirectUris: ['https://app.test/callback'],
    refreshToken: { rotate, gracePeriod: `${GRACE_PERIOD}s` },
  }),
)

/** They land just before a boundary, or on it. */
const MOVES = [
  1,
  1,
  GRACE_PERIOD - 1,
  GRACE_PERIOD,
  ACCESS_LIFETIME - 1,
  ACCESS_LIFETIME,
  IDLE_TIMEOUT - 1,
]

const user = fc.constantFrom(0, 1)
const client = fc.constantFrom(0, 0, 1)
const mostly = fc.constantFrom(true, true, false)
/** Counted back from the newest. */
const age = fc.constantFrom(0, 0, 1, 1, 2, 3, 6)
const pick = (tokens, back) => tokens.at(-1 - (back % tokens.length))

/** `step` changes the model and the server, and may name the case that it met. */
function command(name, input, step) {
  return fc.record(input).map((given) => ({
    check: () => true,
    async run(model, real) {
      real.cases.add(await step(given, model, real))
      await expectAgreement(model, real)
    },
    toString: () => `${name} ${JSON.stringify(given)}`,
  }))
}

function expectTokens(response, expected) {
  expect(response.status).toBe(expected ? 200 : 400)
  if (!expected) return
  expected.access.value = response.body.access_token
  if (expected.refresh) expected.refresh.value ??= response.body.refresh_token
  expect(response.body.refresh_token).toBe(expected.refresh?.value)
}

const signIn = command(
  'sign in',
  { user, client, isOffline: mostly, needsConsent: mostly },
  async (given, model, { at, users }) => {
    const terms = { ...given, user: users[given.user], client: CLIENTS[given.client] }
    const scopes = [
      'openid',
      given.isOffline && 'offline_access',
      given.needsConsent && CONSENTED_SCOPE,
    ]
    const scope = scopes.filter(Boolean).join(' ')
    const flow = await at.authorize({ user: terms.user, client: terms.client, scope })
    const expected = model.signIn(terms)
    expectTokens(await flow.redeem(), expected)
    return expected ? 'sign-in' : 'refused sign-in'
  },
)

const refresh = command('refresh', { age }, async (given, model, { at }) => {
  const token = pick(model.refreshTokens, given.age)
  // One that was replaced and has expired since may be forgotten, so its reuse may go unnoticed.
  if (!token || (token.successor && model.hasExpired(token))) return undefined
  const isReplaced = token.successor && !token.family.isEnded
  const expected = model.refresh(token)
  expectTokens(await at.refresh(token.family.client, token.value), expected)
  if (isReplaced) return expected ? 'retry' : 'reuse'
  return expected ? 'refresh' : 'refused refresh'
})

const revoke = command(
  'revoke',
  { age, isAccess: fc.boolean(), byOwner: mostly },
  async (given, model, { at }) => {
    const token = pick(given.isAccess ? model.accessTokens : model.refreshTokens, given.age)
    if (!token || (!given.isAccess && model.hasExpired(token))) return undefined
    const by = CLIENTS.find((each) => (each === token.family.client) === given.byOwner)
    expect((await at.post('revoke', by, { token: token.value })).status).toBe(200)
    if (given.isAccess) model.revokeAccess(token, by)
    else model.revokeRefresh(token, by)
    return 'revocation'
  },
)

const suspend = command('suspend or unsuspend', { user }, async (given, model, { api, users }) => {
  const person = users[given.user]
  const move = model.suspended.delete(person) ? 'unsuspend' : 'suspend'
  if (move === 'suspend') model.suspend(person)
  await api.ok('POST', `/users/${person.id}/lifecycle/${move}`)
  return move
})

const withdraw = command('withdraw consent', { user, client }, async (given, model, real) => {
  const [person, app] = [real.users[given.user], CLIENTS[given.client]]
  const consents = await real.api.ok('GET', `/users/${person.id}/clients/${app.id}/grants`)
  const consent = consents.find(({ scopeId }) => scopeId === real.scopeId)
  if (consent) await real.api.ok('DELETE', `/users/${person.id}/grants/${consent.id}`)
  model.withdrawConsent(person, app)
  return consent && 'withdrawal'
})

// The model knows nothing of keys or sweeps: neither may change what becomes of a token.
const rotateKeys = command('rotate keys', {}, async (_given, _model, { api, path }) => {
  await api.ok('POST', `${path}/credentials/lifecycle/keyRotate`, { use: 'sig' })
  return 'key rotation'
})

const wait = command(
  'wait',
  { seconds: fc.constantFrom(...MOVES), sweeps: fc.boolean() },
  async ({ seconds, sweeps }, model, { grantor }) => {
    model.now += seconds
    grantor.advance(`${seconds}s`)
    if (sweeps) await grantor.sweep()
    return 'wait'
  },
)

/** One that is listed more often is chosen more often. */
export const COMMANDS = [
  ...[signIn, signIn, signIn, refresh, refresh, refresh, refresh, refresh],
  ...[wait, wait, wait, revoke, suspend, withdraw, rotateKeys],
]

/** Every token that was ever issued, by everybody who judges tokens. */
async function expectAgreement(model, { at, verifier, nextPoll }) {
  const isActive = async ({ family, value }) => (await at.introspect(family.client, value)).active
  await nextPoll()
  for (const token of model.accessTokens) {
    const expected = model.isActive(token)
    expect({
      introspection: await isActive(token),
      userinfo: (await at.userinfo(token.value)).status,
      live: (await outcome(verifier.verify(token.value))) === 'accepted',
    }).toEqual({ introspection: expected, userinfo: expected ? 200 : 401, live: expected })
  }
  for (const token of model.refreshTokens) {
    expect({ refreshToken: await isActive(token) }).toEqual({
      refreshToken: model.canRefresh(token),
    })
  }
}
