import { describe, expect, test } from 'vitest'
import { outcome, PORTAL, quickExample } from '../support/back-channel.ts'
import { ADA, BEN, byId } from '../support/example.ts'
import { useGrantor } from '../support/grantor.ts'
import { UserAgent } from '../support/user-agent.ts'

const SCOPE = 'openid offline_access weather:read'

const grantor = useGrantor(quickExample())
const browsers = new Map([ADA, BEN].map((user) => [user, new UserAgent()]))

const reconfigure = (edit) => grantor.apply(quickExample(edit))
const withClient = (settings) => (config) =>
  Object.assign(byId(config.clients, PORTAL.id), settings)
const withServer = (settings) => (config) =>
  Object.assign(byId(config.authorizationServers, 'default'), settings)
const withRule = (rule) =>
  withServer({ policies: [{ name: 'P', rules: [{ name: 'R', ...rule }] }] })

const authorize = (user, scope, id = 'default') =>
  grantor.at(id).authorize({ client: PORTAL, user, browser: browsers.get(user), scope })

test.each([
  [undefined, [ADA, BEN]],
  [{ users: [BEN.login] }, [BEN]],
  [{ groups: ['Admin'] }, [ADA]],
  [{ users: [BEN.login], groups: ['Admin'] }, [ADA, BEN]],
  [{}, []],
])('the assignments %j decide who gets a code, at every server', async (assignments, admitted) => {
  await reconfigure(withClient({ assignments }))

  for (const id of ['default', 'org']) {
    for (const user of [ADA, BEN]) {
      const { params } = await authorize(user, 'openid', id)
      const isAdmitted = admitted.includes(user)
      expect('code' in params).toBe(isAdmitted)
      expect(params.error).toBe(isAdmitted ? undefined : 'access_denied')
    }
  }
  expect(outcome(await grantor.at().clientCredentials(PORTAL, 'weather:read'))).toBe('200')
})

describe('a change after the sign-in', () => {
  const leaveAdmin = (config) => {
    withRule({ groups: ['Admin'] })(config)
    config.users[0].groups = ['Staff']
    config.users[1].groups = ['Admin']
  }

  async function beginFlows() {
    await reconfigure()
    const { refresh_token } = (await (await authorize(ADA, SCOPE)).redeem()).body
    const { redeem } = await authorize(ADA, SCOPE)
    return async () => [await redeem(), await grantor.at().refresh(PORTAL, refresh_token)]
  }

  test.each([
    ['a lost assignment', withClient({ assignments: { users: [BEN.login] } }), '400 access_denied'],
    ['a lost group', leaveAdmin, '401 access_denied'],
    ['a rule with fewer scopes', withRule({ scopes: ['openid'] }), '401 access_denied'],
    ['a removed scope', withServer({ scopes: [{ name: 'groups' }] }), '400 invalid_scope'],
    [
      'a lost grant type',
      withClient({ grantTypes: ['client_credentials'] }),
      '400 unauthorized_client',
    ],
  ])('%s stops code and refresh, and spends neither', async (_, edit, refusal) => {
    const tryBoth = await beginFlows()

    await reconfigure(edit)
    expect((await tryBoth()).map(outcome)).toEqual([refusal, refusal])

    await reconfigure()
    expect((await tryBoth()).map(outcome)).toEqual(['200', '200'])
  })

  test('a new lifetime holds from the next token on', async () => {
    const tryBoth = await beginFlows()

    await reconfigure(withRule({ accessTokenLifetime: '5m' }))

    expect((await tryBoth()).map(({ body }) => body.expires_in)).toEqual([300, 300])
  })
})
