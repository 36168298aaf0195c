import { expect, onTestFinished, test } from 'vitest'
import { activity, outcome, PORTAL } from '../../support/back-channel.ts'
import { ADA } from '../../support/example.ts'
import { expectRefusal, serviceClient, TOKEN_EXCHANGE, tokenType } from '../../support/exchange.ts'
import { useGrantor } from '../../support/grantor.ts'
import { reply, useHookService } from '../../support/hook-service.ts'

const GATEWAY = serviceClient('gateway', [TOKEN_EXCHANGE])
const hook = await useHookService()
const config = ({ user = ADA, gateway } = {}) => ({
  users: [user],
  clients: [PORTAL, { ...GATEWAY, ...gateway }],
  hooks: [{ name: 'Pause', url: hook.url }],
  authorizationServers: [
    { id: 'default', signingAlgorithm: 'ES256', scopes: [{ name: 'read' }], hook: 'Pause' },
  ],
})
const grantor = useGrantor(config())

/** The hook is called between a request's checks and its commit, so `change` falls exactly there. */
async function interrupted(request, change) {
  const paused = new Promise((resolve) => {
    hook.answer = resolve
  })
  const response = request()
  const call = await paused
  hook.answer = reply('', 204)
  await change()
  hook.answer(call)
  return response
}

const signIn = () => grantor.at().authorize({ client: PORTAL, scope: 'offline_access read' })

function exchange({ access_token }) {
  return grantor.at().post('token', GATEWAY, {
    grant_type: TOKEN_EXCHANGE,
    subject_token_type: tokenType('access_token'),
    subject_token: access_token,
    audience: 'api://default',
    scope: 'read',
  })
}

function reconfigure(changes) {
  onTestFinished(() => grantor.apply(config()))
  grantor.advance('1s')
  return grantor.apply(config(changes))
}

const changePassword = () => reconfigure({ user: { ...ADA, password: 'another-test-password' } })

test('a code that is redeemed meanwhile gives nothing, and ends what it gave', async () => {
  const { redeem } = await signIn()
  let first

  const second = await interrupted(redeem, async () => {
    first = await redeem()
  })

  expect([first, second].map(outcome)).toEqual(['200', '400 invalid_grant'])
  expect(await activity(grantor.at(), PORTAL, first.body.access_token)).toEqual([false])
})

test('a code that is revoked meanwhile gives nothing', async () => {
  const { redeem } = await signIn()

  const response = await interrupted(redeem, changePassword)

  expectRefusal(grantor, response, '400 invalid_grant', 'revoked a moment ago')
})

test('a token that is revoked while it is exchanged gives nothing', async () => {
  const { body } = await (await signIn()).redeem()
  const revoke = () => grantor.at().post('revoke', PORTAL, { token: body.refresh_token })
  expect(outcome(await exchange(body))).toBe('200')

  const response = await interrupted(() => exchange(body), revoke)

  expectRefusal(grantor, response, '400 invalid_request', 'just revoked')
})

test('no grant is made for a user whose password is changed meanwhile', async () => {
  const { body } = await (await signIn()).redeem()

  const response = await interrupted(() => exchange(body), changePassword)

  expectRefusal(grantor, response, '400 access_denied', 'was ended a moment ago')
})

test.each([
  ['is switched off', { status: 'inactive' }, 'gateway'],
  ['is closed to the user', { assignments: { users: [] } }, ADA.login],
])('no grant is made for a client that %s meanwhile', async (_, gateway, named) => {
  const { body } = await (await signIn()).redeem()

  const response = await interrupted(
    () => exchange(body),
    () => reconfigure({ gateway }),
  )

  expectRefusal(grantor, response, '400 access_denied', `The access of ${named} was ended`)
})

test.each([
  ['by name', { users: [ADA.login] }],
  ['through a group', { groups: ['Staff'] }],
])('a grant is made for a user who stays assigned %s', async (_, assignments) => {
  const { body } = await (await signIn()).redeem()

  const response = await interrupted(
    () => exchange(body),
    () => reconfigure({ user: { ...ADA, groups: ['Staff'] }, gateway: { assignments } }),
  )

  expect(outcome(response)).toBe('200')
})
