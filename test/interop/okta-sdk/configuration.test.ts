import { decodeJwt, decodeProtectedHeader } from 'jose'
import { beforeAll, describe, expect, test } from 'vitest'
import { oidcBody, samlBody } from '../../management/idps/bodies.ts'
import { serviceApp } from '../../support/apps.ts'
import { clientKey } from '../../support/client-keys.ts'
import { SERVICE } from '../../support/example.ts'
import { accessPatch, add, commands, useHookService } from '../../support/hook-service.ts'
import { useDevServer } from '../../support/interop.ts'
import { all, each, newApp, newUser, policyFor, ruleFor, sdkFor } from '../../support/okta-sdk.ts'
import { PARTNER_KEY } from '../../support/saml-provider.ts'
import { send } from '../../support/user-agent.ts'

const dev = useDevServer()
const hookService = await useHookService()

let sdk
beforeAll(() => {
  sdk = sdkFor(dev)
})

/** What scripts do: read an object, change a member, and send all of it back. */
const changed = async (read, changes) => Object.assign(await read, changes)

describe('an app', () => {
  const statusFor = async (client) =>
    (await dev.at().clientCredentials(client, 'weather:read')).status

  test('is renamed, assigned, unassigned and deleted', async () => {
    const { applicationApi: apps, groupApi: groups } = sdk
    const { id: appId } = await newApp(sdk)
    const { id: userId } = await newUser(sdk)
    const { id: groupId } = await groups.createGroup({ group: { profile: { name: 'Crew' } } })
    const ids = { appId, userId, groupId }
    await apps.replaceApplication({
      appId,
      application: await changed(apps.getApplication(ids), { label: 'Till' }),
    })
    await apps.assignUserToApplication({ appId, appUser: { id: userId, scope: 'USER' } })
    await apps.updateApplicationUser({ ...ids, appUser: await apps.getApplicationUser(ids) })
    await apps.assignGroupToApplication({ ...ids, applicationGroupAssignment: { priority: 3 } })

    expect(
      await each('id', apps.listApplications({ filter: `user.id eq "${userId}"`, q: 'Till' })),
    ).toEqual([appId])
    expect(await each('id', apps.listApplicationUsers(ids))).toEqual([userId])
    expect(await each('appInstanceId', sdk.userApi.listAppLinks(ids))).toContain(appId)
    expect((await apps.getApplicationGroupAssignment(ids)).priority).toBe(3)
    expect(await each('label', groups.listAssignedApplicationsForGroup(ids))).toEqual(['Till'])

    await apps.unassignUserFromApplication(ids)
    await apps.unassignApplicationFromGroup(ids)
    expect(await all(apps.listApplicationUsers(ids))).toEqual([])
    expect(await all(apps.listApplicationGroupAssignments(ids))).toEqual([])
    await apps.deactivateApplication(ids)
    await apps.deleteApplication(ids)
    await expect(apps.getApplication(ids)).rejects.toMatchObject({ errorCode: 'E0000007' })
  })

  test('has its secret rotated', async () => {
    const { applicationSSOPublicKeysApi: secrets } = sdk
    const client = await newApp(sdk, serviceApp())
    const appId = client.id
    const [secretId] = await each('id', secrets.listOAuth2ClientSecrets({ appId }))
    const { client_secret: secret } = await secrets.createOAuth2ClientSecret({ appId })
    const statuses = async () => [await statusFor(client), await statusFor({ id: appId, secret })]

    await secrets.deactivateOAuth2ClientSecret({ appId, secretId })
    expect(await statuses()).toEqual([401, 200])
    await secrets.activateOAuth2ClientSecret({ appId, secretId })
    expect(await statuses()).toEqual([200, 200])
    expect((await secrets.getOAuth2ClientSecret({ appId, secretId })).client_secret).toBe(
      client.secret,
    )
    await secrets.deactivateOAuth2ClientSecret({ appId, secretId })
    await secrets.deleteOAuth2ClientSecret({ appId, secretId })
    expect(await each('client_secret', secrets.listOAuth2ClientSecrets({ appId }))).toEqual([
      secret,
    ])
  })

  test('has its key rotated, and loses a scope and a role', async () => {
    const {
      applicationSSOPublicKeysApi: keys,
      applicationApi: apps,
      roleAssignmentApi: roles,
    } = sdk
    const { id: appId } = await newApp(
      sdk,
      serviceApp({
        credentials: { token_endpoint_auth_method: 'private_key_jwt' },
        oauthClient: { jwks: { keys: [clientKey('old').jwk] } },
      }),
    )
    const [{ id: keyId }] = (await keys.listJwk({ appId })).keys
    await keys.addJwk({ appId, addJwkRequest: clientKey('new', 'RS256').jwk })
    await keys.deactivateOAuth2ClientJsonWebKey({ appId, keyId })
    await keys.activateOAuth2ClientJsonWebKey({ appId, keyId })
    expect(await keys.getJwk({ appId, keyId })).toMatchObject({ kid: 'old', status: 'ACTIVE' })
    await keys.deactivateOAuth2ClientJsonWebKey({ appId, keyId })
    await keys.deletejwk({ appId, keyId })
    expect((await keys.listJwk({ appId })).keys).toMatchObject([{ kid: 'new' }])

    const oAuth2ScopeConsentGrant = { issuer: dev.url, scopeId: 'okta.logs.read' }
    const { id: grantId } = await apps.grantConsentToScope({ appId, oAuth2ScopeConsentGrant })
    expect(await apps.getScopeConsentGrant({ appId, grantId })).toMatchObject(
      oAuth2ScopeConsentGrant,
    )
    await apps.revokeScopeConsentGrant({ appId, grantId })
    expect(await all(apps.listScopeConsentGrants({ appId }))).toEqual([])

    const role = await roles.assignRoleToClient({
      clientId: appId,
      assignRoleRequest: { type: 'READ_ONLY_ADMIN' },
    })
    const ids = { clientId: appId, roleAssignmentId: role.id }
    expect((await roles.retrieveClientRole(ids)).type).toBe('READ_ONLY_ADMIN')
    await roles.deleteRoleFromClient(ids)
    expect(await all(roles.listRolesForClient(ids))).toEqual([])
  })
})

describe('an authorization server', () => {
  let servers
  beforeAll(() => {
    servers = sdk.authorizationServerApi
  })

  const ask = ({ authServerId }, scope) => dev.at(authServerId).clientCredentials(SERVICE, scope)

  async function newServer(name, token) {
    const authorizationServer = { name, audiences: ['api://shop'] }
    const { id: authServerId } = await servers.createAuthorizationServer({ authorizationServer })
    const { id: scopeId } = await servers.createOAuth2Scope({
      authServerId,
      oAuth2Scope: { name: 'read' },
    })
    const { id: policyId } = await servers.createAuthorizationServerPolicy({
      authServerId,
      policy: policyFor('ALL_CLIENTS'),
    })
    const policyRule = ruleFor('EVERYONE', token)
    const { id: ruleId } = await servers.createAuthorizationServerPolicyRule({
      authServerId,
      policyId,
      policyRule,
    })
    return { authServerId, scopeId, policyId, ruleId }
  }

  test('shows each change in the next token', async () => {
    const ids = await newServer('Changing')
    const oAuth2Claim = {
      name: 'tier',
      claimType: 'RESOURCE',
      valueType: 'EXPRESSION',
      value: '"gold"',
    }
    ids.claimId = (await servers.createOAuth2Claim({ ...ids, oAuth2Claim })).id
    const policyRule = await servers.getAuthorizationServerPolicyRule(ids)
    policyRule.actions.token.accessTokenLifetimeMinutes = 5

    await servers.replaceAuthorizationServerPolicyRule({ ...ids, policyRule })
    await servers.replaceAuthorizationServerPolicy({
      ...ids,
      policy: await changed(servers.getAuthorizationServerPolicy(ids), { name: 'All' }),
    })
    await servers.replaceOAuth2Scope({
      ...ids,
      oAuth2Scope: await changed(servers.getOAuth2Scope(ids), { name: 'see' }),
    })
    await servers.replaceOAuth2Claim({
      ...ids,
      oAuth2Claim: await changed(servers.getOAuth2Claim(ids), { value: '"tin"' }),
    })
    await servers.replaceAuthorizationServer({
      ...ids,
      authorizationServer: await changed(servers.getAuthorizationServer(ids), {
        audiences: ['api://till'],
      }),
    })
    await servers.rotateAuthorizationServerKeys({ ...ids, use: { use: 'sig' } }).then(all)

    const { access_token, expires_in } = (await ask(ids, 'see')).body
    const { kid } = decodeProtectedHeader(access_token)
    expect(expires_in).toBe(300)
    expect(decodeJwt(access_token)).toMatchObject({ aud: 'api://till', scp: ['see'], tier: 'tin' })
    expect((await each('status', servers.listAuthorizationServerKeys(ids))).sort()).toEqual([
      'ACTIVE',
      'EXPIRED',
      'NEXT',
    ])
    expect((await servers.getAuthorizationServerKey({ ...ids, keyId: kid })).status).toBe('ACTIVE')
    expect(await each('name', servers.listAuthorizationServerPolicies(ids))).toEqual(['All'])

    await servers.deleteOAuth2Claim(ids)
    await servers.deleteOAuth2Scope(ids)
    expect(await each('name', servers.listOAuth2Claims(ids))).not.toContain('tier')
    expect(await each('name', servers.listOAuth2Scopes(ids))).not.toContain('see')
  })

  test.each(['AuthorizationServer', 'AuthorizationServerPolicy', 'AuthorizationServerPolicyRule'])(
    'issues nothing without an active %s',
    async (part) => {
      const ids = await newServer(part)
      const issues = async () => (await ask(ids, 'read')).status === 200
      expect(await each('id', servers.listAuthorizationServerPolicyRules(ids))).toEqual([
        ids.ruleId,
      ])

      await servers[`deactivate${part}`](ids)
      expect(await issues()).toBe(false)
      await servers[`activate${part}`](ids)
      expect(await issues()).toBe(true)
      await servers[`delete${part}`](ids)
      expect(await issues()).toBe(false)
    },
  )

  test('trusts another, and stops', async () => {
    const ids = await newServer('Trusting')
    const [associatedServerId] = await each(
      'id',
      servers.listAuthorizationServers({ q: 'api://default' }),
    )
    const trusted = () =>
      each('id', servers.listAssociatedServersByTrustedType({ ...ids, trusted: true }))

    await all(
      servers.createAssociatedServers({
        ...ids,
        associatedServerMediated: { trusted: [associatedServerId] },
      }),
    )
    expect(await trusted()).toEqual(['default'])
    await servers.deleteAssociatedServer({ ...ids, associatedServerId })
    expect(await trusted()).toEqual([])
  })

  test('calls an inline hook for as long as that is active', async () => {
    const { inlineHookApi: hooks } = sdk
    const authScheme = { type: 'HEADER', key: 'Authorization', value: 'a-secret' }
    const config = { uri: hookService.url, method: 'POST', authScheme }
    const channel = { type: 'HTTP', version: '1.0.0', config }
    const inlineHook = {
      name: 'Enrich',
      type: 'com.okta.oauth2.tokens.transform',
      version: '1.0.0',
      channel,
    }
    const { id: inlineHookId } = await hooks.createInlineHook({ inlineHook })
    const ids = {
      ...(await newServer('Hooked', { inlineHook: { id: inlineHookId } })),
      inlineHookId,
    }
    const tier = async () => decodeJwt((await ask(ids, 'read')).body.access_token).tier
    hookService.answer = commands(accessPatch(add('/claims/tier', 'gold')))

    await hooks.replaceInlineHook({
      ...ids,
      inlineHook: await changed(hooks.getInlineHook(ids), { name: 'A' }),
    })
    await hooks.updateInlineHook({ ...ids, inlineHook: { name: 'B' } })
    expect(await each('name', hooks.listInlineHooks({ type: inlineHook.type }))).toEqual(['B'])
    expect((await hooks.executeInlineHook({ ...ids, payloadData: {} })).commands).toHaveLength(1)
    await hooks.deactivateInlineHook(ids)
    expect(await tier()).toBeUndefined()
    await hooks.activateInlineHook(ids)
    expect(await tier()).toBe('gold')
    expect(hookService.calls.at(-1).headers.authorization).toBe('a-secret')

    await servers.deleteAuthorizationServer(ids)
    await hooks.deactivateInlineHook(ids)
    await hooks.deleteInlineHook(ids)
    expect(await all(hooks.listInlineHooks())).toEqual([])
  })
})

describe('an identity provider', () => {
  test('for OpenID Connect is changed, linked to a user, switched and deleted', async () => {
    const { identityProviderApi: idps, profileMappingApi: mappings } = sdk
    const { id: idpId } = await idps.createIdentityProvider({
      identityProvider: oidcBody(hookService.url),
    })
    const ids = { idpId, userId: (await newUser(sdk)).id }
    await idps.replaceIdentityProvider({
      idpId,
      identityProvider: await changed(idps.getIdentityProvider(ids), { name: 'Acme' }),
    })
    await idps.linkUserToIdentityProvider({
      ...ids,
      userIdentityProviderLinkRequest: { externalId: '7' },
    })

    expect((await idps.getIdentityProviderApplicationUser(ids)).externalId).toBe('7')
    expect(await each('name', idps.listUserIdentityProviders(ids))).toEqual(['Acme'])
    const [mappingId] = await each('id', mappings.listProfileMappings({ sourceId: idpId }))
    expect((await mappings.getProfileMapping({ mappingId })).source.id).toBe(idpId)
    await idps.unlinkUserFromIdentityProvider(ids)
    expect(await all(idps.listIdentityProviderApplicationUsers(ids))).toEqual([])
    expect((await idps.deactivateIdentityProvider(ids)).status).toBe('INACTIVE')
    expect((await idps.activateIdentityProvider(ids)).status).toBe('ACTIVE')
    await idps.deleteIdentityProvider(ids)
    expect(await all(idps.listIdentityProviders({ q: 'Acme' }))).toEqual([])
  })

  test('for SAML names a certificate', async () => {
    const { identityProviderApi: idps } = sdk
    const x5c = [PARTNER_KEY.base64]
    const { kid: keyId } = await idps.createIdentityProviderKey({ jsonWebKey: { x5c } })
    const { id: idpId } = await idps.createIdentityProvider({ identityProvider: samlBody(keyId) })
    await idps.replaceIdentityProvider({
      idpId,
      identityProvider: await changed(idps.getIdentityProvider({ idpId }), { name: 'Partner' }),
    })

    expect((await idps.getIdentityProvider({ idpId })).protocol.credentials.trust.kid).toBe(keyId)
    expect((await idps.getIdentityProviderKey({ keyId })).x5c).toEqual(x5c)
    await idps.deleteIdentityProvider({ idpId })
    await idps.deleteIdentityProviderKey({ keyId })
    expect(await all(idps.listIdentityProviderKeys())).toEqual([])
  })
})

test('a trusted origin may read answers for as long as it is active', async () => {
  const { trustedOriginApi: origins } = sdk
  const origin = 'https://till.example'
  const trustedOrigin = { name: 'Shop', origin: 'https://shop.example', scopes: [{ type: 'CORS' }] }
  const ids = { trustedOriginId: (await origins.createTrustedOrigin({ trustedOrigin })).id }
  const mayRead = async () => {
    const { headers } = await send(`${dev.url}/api/v1/sessions/me`, { headers: { origin } })
    return headers.has('access-control-allow-origin')
  }

  await origins.replaceTrustedOrigin({
    ...ids,
    trustedOrigin: await changed(origins.getTrustedOrigin(ids), { origin }),
  })
  await origins.deactivateTrustedOrigin(ids)
  expect(await mayRead()).toBe(false)
  await origins.activateTrustedOrigin(ids)
  expect(await mayRead()).toBe(true)
  await origins.deleteTrustedOrigin(ids)
  expect(await each('origin', origins.listTrustedOrigins())).not.toContain(origin)
})
