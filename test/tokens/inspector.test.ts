import { beforeEach, expect, test } from 'vitest'
import { activity, outcome, PORTAL, quickExample } from '../support/back-channel.ts'
import { ADA, BEN, byId, SERVICE } from '../support/example.ts'
import { useGrantor } from '../support/grantor.ts'
import { UserAgent } from '../support/user-agent.ts'

const grantor = useGrantor(quickExample())

const reconfigure = (edit) => grantor.apply(quickExample(edit))
beforeEach(() => reconfigure())

const deactivateClient = ({ clients }) => {
  byId(clients, PORTAL.id).status = 'inactive'
}
const removeClient = (config) => {
  config.clients = config.clients.filter((client) => client.id !== PORTAL.id)
}
const serviceToken = async () =>
  (await grantor.at().clientCredentials(PORTAL, 'weather:read')).body.access_token

/** Leaves Ben with tokens and an unspent code. The result tries them all. */
async function beginFlows() {
  const issuer = grantor.at()
  const browser = new UserAgent()
  const options = { client: PORTAL, user: BEN, browser, scope: 'openid offline_access' }
  const { access_token, refresh_token } = await issuer.tokens(options)
  const { redeem } = await issuer.authorize(options)

  return async () => ({
    code: outcome(await redeem()),
    refresh: outcome(await issuer.refresh(PORTAL, refresh_token)),
    userinfo: outcome(await issuer.userinfo(access_token)),
    active: (await issuer.introspect(SERVICE, access_token)).active,
  })
}

const dead = (refusal) => ({ code: refusal, refresh: refusal, userinfo: '401', active: false })

test('a change that touches neither user nor client ends nothing', async () => {
  const tryAll = await beginFlows()

  await reconfigure(({ users: [ada], clients }) => {
    ada.status = 'suspended'
    byId(clients, PORTAL.id).name = 'Renamed'
  })

  expect(await tryAll()).toEqual({ code: '200', refresh: '200', userinfo: '200', active: true })
})

test('tokens do not count while the config file leaves their user unassigned', async () => {
  const options = { client: PORTAL, user: BEN, scope: 'openid offline_access' }
  const { access_token, refresh_token } = await grantor.at().tokens(options)
  const active = () => activity(grantor.at(), PORTAL, access_token, refresh_token)

  await reconfigure(({ clients }) => {
    byId(clients, PORTAL.id).assignments = { users: [ADA.login] }
  })
  expect(await active()).toEqual([false, false])

  await reconfigure()
  expect(await active()).toEqual([true, true])
})

test.each([
  [
    'suspended user',
    ({ users }) => Object.assign(users[1], { status: 'suspended' }),
    '400 invalid_grant',
  ],
  ['removed user', ({ users }) => users.pop(), '400 invalid_grant'],
  ['deactivated client', deactivateClient, '401 invalid_client'],
  ['removed client', removeClient, '400 invalid_client'],
])('the codes and tokens of a %s end, and stay dead after a return', async (_, edit, refusal) => {
  const tryAll = await beginFlows()

  await reconfigure(edit)
  expect(await tryAll()).toEqual(dead(refusal))

  await reconfigure()
  expect(await tryAll()).toEqual(dead('400 invalid_grant'))
})

test.each([
  ['deactivated', deactivateClient],
  ['removed', removeClient],
])("a %s client's own tokens stay dead after its return, in the same second", async (_, edit) => {
  const earlier = await serviceToken()

  await reconfigure(edit)
  expect(await activity(grantor.at(), SERVICE, earlier)).toEqual([false])

  await reconfigure()
  const later = await serviceToken()
  expect(await activity(grantor.at(), SERVICE, earlier, later)).toEqual([false, true])
})

test('a new secret shuts out the old one, and leaves the tokens alone', async () => {
  const token = await serviceToken()
  const renewed = { ...PORTAL, secret: 'a-new-secret-0123456789abcdefghijklmn' }

  await reconfigure(({ clients }) => Object.assign(byId(clients, PORTAL.id), renewed))

  const withOld = await grantor.at().clientCredentials(PORTAL, 'weather:read')
  expect(outcome(withOld)).toBe('401 invalid_client')
  expect(await activity(grantor.at(), renewed, token)).toEqual([true])
})

test("a client's tokens end as soon as another node commits that, whatever is cached", async () => {
  const token = await serviceToken()
  expect(await activity(grantor.at(), SERVICE, token)).toEqual([true])

  // The revision stays as it is, as it seems to a node that has not polled yet.
  await grantor.queries.deleteFrom('clients').where('id', '=', PORTAL.id).execute()

  expect(await activity(grantor.at(), SERVICE, token)).toEqual([false])
})
