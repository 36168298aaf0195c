import { decodeJwt } from 'jose'
import { expect, test } from 'vitest'
import { parseConfig } from '../../src/config/config.ts'
import { addLink } from '../../src/directory/links.ts'
import { findUserByLogin } from '../../src/directory/users.ts'
import { userDefinition } from '../../src/provisioning/definitions/user.ts'
import { saveUser } from '../../src/provisioning/users/defined-users.ts'
import { CONTROLS, Rig } from '../../src/testing/controls.ts'
import { AccountVisitor, outcomeOf } from '../support/account.ts'
import { ADA, BEN, CLEO, WEB_APP } from '../support/example.ts'
import { startGrantor } from '../support/grantor.ts'
import { APP, signInWith, useMockProviders } from '../support/social-provider.ts'

const mock = await useMockProviders(Date.now)
const ORIGIN = { requestId: 'test' }
const configWith = (...users) => ({
  users,
  clients: [WEB_APP],
  authorizationServers: [{ id: 'default', signingAlgorithm: 'ES256' }],
})

/** As `grantor dev --data` has it: `stored` are users from an earlier run, whom no file lists. */
async function start(config, stored = []) {
  const grantor = await startGrantor(config, { development: true })
  const { services } = grantor.server
  const save = (user) =>
    services.provisioning.edit(
      { actor: { type: 'SystemPrincipal', id: 'test' }, origin: ORIGIN },
      'api',
      (edit) => saveUser(edit, userDefinition.parse(user)),
    )
  for (const user of stored) await save(user)
  const rig = new Rig()
  await rig.noteStart(services)
  const use = (name, input = {}) => CONTROLS[name](input, { rig, services }, ORIGIN)
  async function reset(current = config) {
    rig.config = await parseConfig(current, { name: 'grantor.yaml' })
    await use('reset')
  }
  return { grantor, save, use, reset }
}

test('changed passwords go back, also that of a user whom the file has added since', async () => {
  const { grantor, reset } = await start(configWith(ADA))
  await grantor.apply(configWith(ADA, BEN))
  for (const user of [ADA, BEN]) {
    const browser = new AccountVisitor(grantor, user)
    const fields = { current: user.password, password: 'plum kettle orbit' }
    const page = await browser.submit(await browser.visit('/account/password'), fields)
    expect(outcomeOf(page)).toContain('Your password was changed')
  }

  await reset(configWith(ADA, BEN))

  for (const user of [ADA, BEN]) {
    expect((await grantor.at().authorize({ user, scope: 'openid' })).params.code).toBeDefined()
  }
})

test('users made since the start go, and those stored before it are as they were', async () => {
  const old = { login: CLEO.login, totpSecret: CLEO.totpSecret, groups: ['Staff'] }
  const config = configWith({ login: ADA.login, groups: ['Staff', 'Admin'] })
  const { grantor, save, use, reset } = await start(config, [old])
  const find = ({ login }) => findUserByLogin(grantor.queries, login)
  const factors = () => grantor.queries.selectFrom('factors').selectAll().execute()
  const before = [await find(old), await factors()]
  await save({ login: old.login, otpEmail: true, groups: ['Admin'], profile: { title: 'Boss' } })
  await use('suspendUser', { user: old.login })
  await save({ login: BEN.login, otpEmail: true })
  const { accessToken } = await use('tokenFor', { user: BEN.login, client: WEB_APP.id })

  await reset()

  expect([await find(old), await factors()]).toEqual(before)
  expect(await find(BEN)).toBeUndefined()
  expect((await grantor.at().introspect(WEB_APP, accessToken)).active).toBe(false)
})

test('a user whom a provider made goes, and is made anew at the next sign-in', async () => {
  const providers = { clients: [APP], identityProviders: [mock.entry('acme')] }
  const { grantor, reset } = await start({ ...configWith(), ...providers })
  expect((await signInWith(grantor, 'acme')).params.code).toBeDefined()

  await reset()

  expect(await findUserByLogin(grantor.queries, mock.user.email)).toBeUndefined()
  expect((await signInWith(grantor, 'acme')).params.code).toBeDefined()
})

test('a link to a provider takes the place of a password, until a reset', async () => {
  const issuer = 'https://login.acme.example'
  const provider = {
    type: 'oidc',
    id: 'acme',
    name: 'Acme',
    logins: ['*'],
    issuer,
    clientId: 'a',
    clientSecret: 'b',
  }
  const config = { ...configWith({ login: ADA.login }), identityProviders: [provider] }
  const { grantor, use, reset } = await start(config)
  const claims = async () =>
    decodeJwt((await use('tokenFor', { user: ADA.login, client: WEB_APP.id })).idToken)
  const link = { userId: (await claims()).sub, madeUser: false }
  await addLink({ tx: grantor.queries, now: grantor.now() }, { issuer, subject: '7' }, link)
  expect(await claims()).toMatchObject({ idp: 'acme' })
  expect((await claims()).amr ?? []).not.toContain('pwd')

  await reset()

  expect((await claims()).amr).toEqual(['pwd'])
})
