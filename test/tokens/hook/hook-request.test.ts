import { decodeJwt } from 'jose'
import { expect, test } from 'vitest'
import { ADA, byId, SERVICE, SPA, WEB_APP } from '../../support/example.ts'
import { useGrantor } from '../../support/grantor.ts'
import { useHookService } from '../../support/hook-service.ts'
import { UserAgent } from '../../support/user-agent.ts'
import { HOOK_SECRET, hookedConfig } from './hooked.ts'

const service = await useHookService()
const grantor = useGrantor(hookedConfig(service))
const browser = new UserAgent()

const like = (pattern) => expect.stringMatching(pattern)
const lastData = () => service.calls.at(-1).json.data

test("a code's redemption sends Okta's request", async () => {
  const scope = 'openid read offline_access'
  const response = await (await grantor.at().authorize({ scope, browser })).redeem()
  const { iat: _iat, exp: _exp, scp: _scp, ...access } = decodeJwt(response.body.access_token)
  const { iat: _start, exp: _end, at_hash: _hash, ...identity } = decodeJwt(response.body.id_token)
  const now = new Date(grantor.now()).toISOString()
  const url = `${grantor.url}/oauth2/default/v1/token`
  const userUrl = `${grantor.url}/api/v1/users/${access.uid}`
  const granted = { id: like(/^scp\w{17}$/), action: 'GRANT' }

  expect(service.calls).toHaveLength(1)
  expect(service.calls[0]).toMatchObject({
    method: 'POST',
    url: '/hook?v=1',
    headers: {
      accept: 'application/json',
      'content-type': 'application/json',
      authorization: HOOK_SECRET,
      'user-agent': 'Grantor',
    },
  })
  expect(service.calls[0].json).toEqual({
    source: url,
    eventId: like(/^[\w-]{22}$/),
    eventTime: now,
    eventTypeVersion: '1.0',
    cloudEventVersion: '0.1',
    contentType: 'application/json',
    eventType: 'com.okta.oauth2.tokens.transform',
    data: {
      context: {
        request: {
          id: response.requestId,
          method: 'POST',
          url: { value: url },
          ipAddress: like(/^(127\.0\.0\.1|::1)$/),
        },
        protocol: {
          type: 'OAUTH2.0',
          request: {
            client_id: WEB_APP.id,
            scope,
            state: 'some-state',
            redirect_uri: WEB_APP.redirectUris[0],
            response_type: 'code',
            response_mode: 'query',
            grant_type: 'authorization_code',
          },
          issuer: { uri: grantor.at().issuer },
          client: { id: WEB_APP.id, name: 'Printr', type: 'CONFIDENTIAL' },
        },
        session: {
          id: like(/^102\w{22}$/),
          userId: access.uid,
          login: ADA.login,
          createdAt: now,
          expiresAt: new Date(grantor.now() + 2 * 3600_000).toISOString(),
          status: 'ACTIVE',
          lastPasswordVerification: now,
          lastFactorVerification: null,
          amr: ['PASSWORD'],
          idp: { id: identity.idp, type: 'OKTA' },
          mfaActive: false,
        },
        user: {
          id: access.uid,
          passwordChanged: now,
          profile: {
            login: ADA.login,
            firstName: 'Ada',
            lastName: 'Example',
            locale: 'en_GB',
            timeZone: 'Europe/London',
          },
          _links: {
            groups: { href: `${userUrl}/groups` },
            factors: { href: `${userUrl}/factors` },
          },
        },
        policy: { id: like(/^00p\w{17}$/), rule: { id: like(/^0pr\w{17}$/) } },
      },
      identity: { claims: identity, token: { lifetime: { expiration: 3600 } } },
      access: {
        claims: access,
        token: { lifetime: { expiration: 3600 } },
        scopes: { openid: granted, read: granted, offline_access: granted },
      },
      refresh_token: { jti: like(/^oar\w{17}$/) },
    },
  })
})

test('a machine token has no user, session, ID token or refresh token', async () => {
  await grantor.at().clientCredentials(SERVICE, 'read')

  expect(Object.keys(lastData())).toEqual(['context', 'access'])
  expect(Object.keys(lastData().context)).toEqual(['request', 'protocol', 'policy'])
  expect(lastData().context.protocol.request).toEqual({
    client_id: SERVICE.id,
    scope: 'read',
    grant_type: 'client_credentials',
  })
})

test('a refresh names its original grant, with the same jti, and outlives the session', async () => {
  const scope = 'openid read offline_access'
  const tokens = await grantor.at().tokens({ client: SPA, scope, browser })
  const { jti } = lastData().refresh_token
  grantor.advance('3h')
  await grantor.at().refresh(SPA, tokens.refresh_token, { scope: 'read' })

  expect(lastData().refresh_token).toEqual({ jti })
  expect(lastData().context).not.toHaveProperty('session')
  expect(lastData().context.protocol).toMatchObject({
    request: { grant_type: 'refresh_token', scope: 'read' },
    client: { type: 'PUBLIC' },
    originalGrant: { authorization: { client_id: SPA.id, scope }, refresh_token: { jti } },
  })
})

test("the hook gets none of the client's credentials, even those sent in the URL", async () => {
  const flow = await grantor.at().authorize({ scope: 'read offline_access', browser })
  const { body } = await flow.redeem()
  const fields = { grant_type: 'refresh_token', client_secret: WEB_APP.secret }
  await grantor.at().post(`token?refresh_token=${body.refresh_token}`, { id: WEB_APP.id }, fields)

  expect(service.calls).toHaveLength(2)
  const { code, code_verifier } = flow.fields
  for (const secret of [code, code_verifier, WEB_APP.secret, body.refresh_token]) {
    expect(JSON.stringify(service.calls)).not.toContain(secret)
  }
})

test('the org server and a refused request call no hook', async () => {
  await grantor.at('org').tokens({ browser })
  await grantor.at().clientCredentials(SERVICE, 'unknown')

  expect(service.calls).toEqual([])
})

test("only the hook of the matching rule is called, in place of the server's", async () => {
  const config = hookedConfig(service)
  config.hooks.push({ name: 'Machines', url: `${service.url}/machines` })
  const rules = [
    { name: 'Machines', grantTypes: ['client_credentials'], hook: 'Machines' },
    { name: 'People' },
  ]
  byId(config.authorizationServers, 'default').policies = [{ name: 'All', rules }]
  await grantor.apply(config)
  await grantor.at().clientCredentials(SERVICE, 'read')
  await grantor.at().tokens({ browser })

  expect(service.calls.map((call) => call.url)).toEqual(['/machines', '/hook?v=1'])
})
