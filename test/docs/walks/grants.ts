import { OktaAuth } from '@okta/okta-auth-js'
import { decodeJwt } from 'jose'
import { expect } from 'vitest'
import { answer } from '../../support/ciba.ts'
import { decide } from '../../support/device.ts'
import { UserAgent } from '../../support/user-agent.ts'
import { ADA, CLEO } from '../reader/dev-server.ts'
import { evaluate } from '../reader/fragments.ts'
import { expectJson } from '../reader/shown.ts'

const claimsOf = (result) => decodeJwt(result.json().access_token)

export const GRANTS = {
  async 'docs/password-sign-in.md'(reader) {
    await reader.dev([reader.config('clients:')])
    expect(claimsOf(await reader.run('curl')).sub).toBe(ADA.login)
  },

  async 'docs/session-tokens.md'(reader) {
    const dev = await reader.dev()
    await reader.run('curl', { fill: { 'x8T…': '…' } })

    const given = {
      oktaAuth: new OktaAuth({ issuer: dev.issuer, pkce: false }),
      username: CLEO.login,
      password: CLEO.password,
      passCode: (await dev.control('totp-for', { user: CLEO.login })).code,
    }
    const code = reader.sample('oktaAuth', {
      '{ passCode })': '{ passCode })\nreturn sessionToken',
    })
    const sessionToken = await evaluate(code, given)
    const browser = new UserAgent()
    const flow = await dev
      .at()
      .authorize({ client: reader.client('spa'), browser, user: {}, sessionToken })
    expect(flow.params).toHaveProperty('code')
  },

  async 'docs/direct-authentication.md'(reader) {
    const config = reader.config('clients:')
    config.clients[0].grantTypes.push('urn:okta:params:oauth:grant-type:oob')
    const dev = await reader.dev([config])
    const begin = async () => {
      const { mfa_token } = (await reader.run('BASE=', { fill: { 'Zk3…': '…' } })).json()
      return { 'Zk3…': mfa_token }
    }

    const { code } = await dev.control('totp-for', { user: CLEO.login })
    const tokens = await reader.run('otp=123456', { fill: { 123456: code, ...(await begin()) } })
    expect(decodeJwt(tokens.json().id_token).amr).toContain('mfa')

    await reader.run('/challenge', { fill: { ...(await begin()), 'p0W…': '…' } })

    const { oob_code } = (
      await reader.run('/primary-authenticate', { fill: { 'p0W…': '…' } })
    ).json()
    const fill = { 123456: (await dev.lastMessage()).code, 'p0W…': oob_code }
    expect(claimsOf(await reader.run('binding_code', { fill })).sub).toBe(CLEO.login)
  },

  async 'docs/device-flow.md'(reader) {
    const dev = await reader.dev([reader.config('clients:')])
    const codes = (await reader.run('/device/authorize')).json()
    const fill = { 'Jq3…': codes.device_code }
    expectJson(codes, reader.sample('"user_code"', { ...fill, KHWBWKDM: codes.user_code }))

    await decide(await dev.browserOf(ADA), codes, 'allow')
    expect(claimsOf(await reader.run('device_code=', { fill })).sub).toBe(ADA.login)
  },

  async 'docs/ciba.md'(reader) {
    const dev = await reader.dev([reader.config('clients:')])
    expect((await reader.run('grantor explain')).stdout).toContain('Allowed')

    const request = (await reader.run('/bc/authorize')).json()
    const fill = { 'Jq3…': request.auth_req_id }
    expectJson(request, reader.sample('"auth_req_id"', fill))

    await answer(await dev.browserOf(ADA), (await dev.lastMessage()).link, 'allow')
    expect(claimsOf(await reader.run('auth_req_id=', { fill })).sub).toBe(ADA.login)
  },

  async 'docs/token-exchange.md'(reader) {
    const [app] = reader.config('grantTypes: [authorization_code').clients
    const apps = { clients: ['mail', 'calendar'].map((id) => ({ ...app, id })) }
    const dev = await reader.dev([
      reader.config('id: orders-api'),
      reader.config('id: agent'),
      apps,
    ])
    const signIn = (server, id, scope) =>
      dev.at(server).tokens({ client: reader.client(id), user: ADA, scope })

    reader.export({ TOKEN: (await dev.tokenFor()).accessToken })
    expectJson((await reader.run('orders-api:')).json(), reader.sample('"issued_token_type"'))

    const mail = await signIn('default', 'mail', 'openid offline_access device_sso')
    reader.export({ ID_TOKEN: mail.id_token, DEVICE_SECRET: mail.device_secret })
    expect(claimsOf(await reader.run('calendar'))).toMatchObject({
      cid: 'calendar',
      sub: ADA.login,
    })

    reader.export({ ID_TOKEN: (await signIn('org', 'agent', 'openid')).id_token })
    reader.export({ ASSERTION: (await reader.run('id-jag')).json().access_token })
    expect(claimsOf(await reader.run('$ASSERTION'))).toMatchObject({ scp: ['weather:read'] })
  },
}
