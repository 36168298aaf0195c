import { createRemoteJWKSet, decodeJwt, jwtVerify } from 'jose'
import { beforeAll, describe, expect, test } from 'vitest'
import { serviceApp } from '../../support/apps.ts'
import { clientKey } from '../../support/client-keys.ts'
import { useDevServer } from '../../support/interop.ts'
import { all, each, newApp, newUser, policyFor, ruleFor, sdkFor } from '../../support/okta-sdk.ts'
import { send } from '../../support/user-agent.ts'

const dev = useDevServer({})

const KEY = clientKey('first', 'RS256')
const SCOPES = ['users', 'groups', 'apps', 'authorizationServers'].map(
  (area) => `okta.${area}.manage`,
)
const CROWD = Array.from({ length: 500 }, (_, index) => `crowd-${index}@example.com`)

/** A service app that an administrator has set up as Okta's guide says, and the SDK that runs as it. */
async function withPrivateKey({ dpop }) {
  const admin = sdkFor(dev)
  const { id: clientId } = await newApp(
    admin,
    serviceApp({
      credentials: { token_endpoint_auth_method: 'private_key_jwt' },
      oauthClient: { jwks: { keys: [KEY.jwk] }, dpop_bound_access_tokens: dpop },
    }),
  )
  for (const scopeId of SCOPES) {
    const oAuth2ScopeConsentGrant = { issuer: dev.url, scopeId }
    await admin.applicationApi.grantConsentToScope({ appId: clientId, oAuth2ScopeConsentGrant })
  }
  const assignRoleRequest = { type: 'SUPER_ADMIN' }
  await admin.roleAssignmentApi.assignRoleToClient({ clientId, assignRoleRequest })
  const privateKey = KEY.privateKey.export({ type: 'pkcs8', format: 'pem' })
  return sdkFor(dev, { authorizationMode: 'PrivateKey', clientId, scopes: SCOPES, privateKey })
}

beforeAll(async () => {
  const { userApi } = sdkFor(dev)
  for (const login of CROWD) {
    const profile = { login, email: login, firstName: 'One', lastName: 'Crowd' }
    await userApi.createUser({ body: { profile }, activate: false })
  }
}, 240_000)

describe.each([
  ['an API token', () => sdkFor(dev)],
  ['a private key', () => withPrivateKey({ dpop: false })],
  ['a private key and DPoP', () => withPrivateKey({ dpop: true })],
])('with %s', (name, connect) => {
  let sdk
  beforeAll(async () => {
    sdk = await connect()
  })

  test('it sets up a server and an app, to which a user then signs in', async () => {
    const { authorizationServerApi: servers, applicationApi: apps, groupApi: groups } = sdk
    const group = await groups.createGroup({ group: { profile: { name: `Buyers, ${name}` } } })
    const user = await newUser(sdk, { profile: { department: 'Purchasing' } })
    const outsider = await newUser(sdk)
    await groups.assignUserToGroup({ groupId: group.id, userId: user.id })
    const client = await newApp(sdk)
    await apps.assignGroupToApplication({ appId: client.id, groupId: group.id })
    await apps.assignUserToApplication({ appId: client.id, appUser: { id: outsider.id } })

    const authorizationServer = { name, audiences: ['api://shop'] }
    const { id: authServerId, issuer } = await servers.createAuthorizationServer({
      authorizationServer,
    })
    await servers.createOAuth2Scope({ authServerId, oAuth2Scope: { name: 'orders:read' } })
    for (const oAuth2Claim of [
      {
        name: 'teams',
        claimType: 'RESOURCE',
        valueType: 'GROUPS',
        group_filter_type: 'STARTS_WITH',
        value: 'Buy',
      },
      {
        name: 'unit',
        claimType: 'IDENTITY',
        valueType: 'EXPRESSION',
        value: 'user.department',
        alwaysIncludeInToken: true,
      },
    ]) {
      await servers.createOAuth2Claim({ authServerId, oAuth2Claim })
    }
    const policy = await servers.createAuthorizationServerPolicy({
      authServerId,
      policy: policyFor(client.id),
    })
    await servers.createAuthorizationServerPolicyRule({
      authServerId,
      policyId: policy.id,
      policyRule: ruleFor(group.id),
    })

    const request = { client, scope: 'openid orders:read' }
    const tokens = await dev.at(authServerId).tokens({ ...request, user })
    const keys = createRemoteJWKSet(new URL(`${issuer}/v1/keys`))
    const { payload } = await jwtVerify(tokens.access_token, keys, {
      issuer,
      audience: 'api://shop',
    })
    expect(payload).toMatchObject({ uid: user.id, cid: client.id, teams: [group.profile.name] })
    expect(payload.scp).toContain('orders:read')
    expect(tokens.expires_in).toBe(900)
    expect(decodeJwt(tokens.id_token)).toMatchObject({ sub: user.id, unit: 'Purchasing' })

    const refused = await dev.at(authServerId).authorize({ ...request, user: outsider })
    expect(refused.params.error).toBe('access_denied')
  })

  test('it pages through 500 users, and meets each once', async () => {
    const users = await all(
      sdk.userApi.listUsers({ search: 'profile.lastName eq "Crowd"', limit: 120 }),
    )

    expect(users.map(({ profile }) => profile.login).sort()).toEqual(CROWD.toSorted())
    expect(await each('id', sdk.userApi.listUsers())).toEqual(
      expect.arrayContaining(users.map(({ id }) => id)),
    )
  })

  test("a refusal is the SDK's own error", async () => {
    const twin = sdk.userApi.createUser({ body: { profile: { login: CROWD[0] } } })

    await expect(twin).rejects.toMatchObject({
      name: 'OktaApiError',
      status: 400,
      errorCode: 'E0000001',
      errorCauses: [{ errorSummary: expect.stringContaining('login') }],
    })
  })
})

describe.each([
  [false, 200],
  [true, 401],
])('with a private key, and DPoP demanded: %s', (dpop, statusAsBearer) => {
  let sdk
  const everyone = () => each('type', sdk.groupApi.listGroups({ q: 'Everyone' }))
  beforeAll(async () => {
    sdk = await withPrivateKey({ dpop })
    await everyone()
  })

  test(`its token, without a proof, gets ${statusAsBearer}`, async () => {
    const headers = { authorization: `Bearer ${sdk.oauth.accessToken.access_token}` }

    expect((await send(`${dev.url}/api/v1/groups`, { headers })).status).toBe(statusAsBearer)
  })

  test('it can do nothing beyond its scopes', async () => {
    await expect(all(sdk.systemLogApi.listLogEvents())).rejects.toMatchObject({
      status: 403,
      errorCode: 'E0000006',
    })
  })

  test('it gets another token when its own has ended', async () => {
    const { applicationApi } = sdkFor(dev)
    const ended = sdk.oauth.accessToken.access_token
    await applicationApi.deactivateApplication({ appId: sdk.clientId })
    await applicationApi.activateApplication({ appId: sdk.clientId })

    expect(await everyone()).toEqual(['BUILT_IN'])
    expect(sdk.oauth.accessToken.access_token).not.toBe(ended)
  })
})
