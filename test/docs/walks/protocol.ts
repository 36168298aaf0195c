import { createServer } from 'node:https'
import { text } from 'node:stream/consumers'
import { decodeJwt } from 'jose'
import { expect } from 'vitest'
import { assertionBy, clientKey } from '../../support/client-keys.ts'
import { dpopKey } from '../../support/dpop-caller.ts'
import { basic } from '../../support/issuer.ts'
import { send } from '../../support/user-agent.ts'
import { ADA, API_TOKEN } from '../reader/dev-server.ts'
import { evaluate, load } from '../reader/fragments.ts'
import { makeCertificate } from '../reader/needs.ts'
import { expectJson, expectResponse } from '../reader/shown.ts'

export const PROTOCOL = {
  async 'docs/endpoints.md'(reader) {
    const dev = await reader.dev()
    await dev
      .at()
      .post('revoke', reader.client('web-app'), { token: (await dev.tokenFor()).accessToken })
    const { body } = await dev.at().post('revocations', reader.client('weather-service'), {})
    const shown = reader.sample('jti_prefix', { '7aYx0': '' })
    expectJson(body, shown, ['exp', 'cursor', 'now', 'kids'])
  },

  async 'docs/authorization-requests.md'(reader) {
    const dev = await reader.dev([reader.config('implicit]')])
    const [request, answer] = reader.sample('id_token+token').split('\n\n')
    expectResponse(await reader.request(request, await dev.browserOf(ADA)), answer)

    await reader.run('/par')
  },

  async 'docs/second-factors.md'(reader) {
    const dev = await reader.dev()
    const browser = await dev.browserOf(ADA)
    const signInPage = await reader.request(reader.sample('enroll_amr_values'), browser)
    expect((await browser.signIn(signInPage, ADA)).text).toContain('authenticator app')
  },

  async 'docs/claims.md'(reader) {
    const dev = await reader.dev([
      { authorizationServers: [{ id: 'default', profile: 'standard' }] },
    ])
    const claims = reader.sample('"essential"')
    const tokens = await dev.at().tokens({ client: reader.client('spa'), user: ADA, claims })

    expect(decodeJwt(tokens.id_token).email).toBe(ADA.login)
    expect((await dev.at().userinfo(tokens.access_token)).body.name).toBe('Ada Example')
  },

  async 'docs/client-authentication.md'(reader) {
    const key = clientKey('2025-01')
    await reader.listen(8080, (_, response) => response.end(JSON.stringify({ keys: [key.jwk] })))
    const site = { 'https://weather.example.com': 'http://localhost:8080' }
    const dev = await reader.dev([reader.config('jwksUri', site)])
    const { client_assertion } = await assertionBy(dev, { id: 'weather-service' }, key)

    const fill = { 'eyJhbGciOiJFUzI1NiIsImtpZCI6IjIwMjUtMDEifQ...': client_assertion }
    const { body } = await reader.request(reader.sample('POST', fill))
    expectJson(body, reader.sample('"token_type"'))
  },

  async 'docs/dpop.md'(reader) {
    const dev = await reader.dev([reader.config('dpop: true')])
    const { id, secret } = reader.client('weather-service')
    const key = await dpopKey()
    async function ask(nonce) {
      const claims = { htm: 'POST', htu: `${dev.issuer}/v1/token`, ath: undefined, nonce }
      const fill = {
        'Basic d2VhdGhlci1zZXJ2aWNlOi4uLg==': basic(id, secret),
        'eyJ0eXAiOiJkcG9wK2p3dCIsImFsZyI6IkVTMjU2IiwiandrIjp7...': await key.prove('', claims),
      }
      return reader.request(reader.sample('POST', fill))
    }

    const first = await ask()
    expectResponse(first, reader.sample('use_dpop_nonce'), ['DPoP-Nonce'])
    expectJson((await ask(first.headers.get('dpop-nonce'))).body, reader.sample('"token_type"'))
  },

  async 'docs/logout.md'(reader) {
    const notices = []
    await reader.listen(8080, async (request, response) => {
      notices.push(new URLSearchParams(await text(request)).get('logout_token'))
      response.end()
    })
    const backChannel = {
      'https://app.example/backchannel': 'http://localhost:8080/backchannel',
      // With a front channel, a page comes before the redirect.
      frontchannelLogoutUri: '# frontchannelLogoutUri',
    }
    const dev = await reader.dev([reader.config('backchannelLogoutUri', backChannel)])
    const browser = await dev.browserOf(ADA)
    const tokens = await dev.at().tokens({ client: reader.client('web-app'), browser })

    const [request, answer] = reader.sample('GET', { 'eyJ…': tokens.id_token }).split('\n\n')
    expectResponse(await reader.request(request, browser), answer)
    const claims = await reader.soon(() => decodeJwt(notices[0]))
    expectJson(claims, reader.sample('"events"'), ['iat', 'exp', 'jti'])

    expect((await dev.at().userinfo(tokens.access_token)).status).toBe(200)
    reader.export({ GRANTOR_API_TOKEN: API_TOKEN })
    await reader.run('global-token-revocation', { fill: { '00u...': claims.sub } })
    expect((await dev.at().userinfo(tokens.access_token)).status).toBe(401)
  },

  async 'docs/mcp.md'(reader) {
    await makeCertificate(reader)
    const dev = await reader.devCommand([reader.config('selfRegistration')])
    const app = load('express')()
    await evaluate(reader.sample('createVerifier'), { app, ...load('grantor/resource') })
    app.get('/mcp', (_, response) => response.json('notes'))
    const { url } = await reader.listen(8080, app)
    const metadata = await send(`${url}/.well-known/oauth-protected-resource/mcp`)
    expect(metadata.body.authorization_servers).toEqual([dev.at('tools').issuer])

    const registered = (await reader.run('/register')).json()
    const document = reader.sample('client.json', { 'app.example': 'localhost:443' })
    const tls = { cert: reader.read('fullchain.pem'), key: reader.read('privkey.pem') }
    const headers = { 'content-type': 'application/json' }
    await reader.listen(
      443,
      (_, response) => response.writeHead(200, headers).end(document),
      createServer(tls),
    )

    for (const { client_id: id, redirect_uris: redirectUris } of [
      registered,
      JSON.parse(document),
    ]) {
      const asked = { user: ADA, scope: 'notes', resource: metadata.body.resource }
      const tokens = await dev.at('tools').tokens({ client: { id, redirectUris }, ...asked })
      const authorization = `Bearer ${tokens.access_token}`
      expect((await send(`${url}/mcp`, { headers: { authorization } })).body).toBe('notes')
    }
  },
}
