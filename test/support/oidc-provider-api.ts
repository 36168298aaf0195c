import { generateKeyPairSync } from 'node:crypto'
import { once } from 'node:events'
import { createServer } from 'node:http'
import { CompactSign } from 'jose'
import Provider from 'oidc-provider'
import { afterAll, beforeAll } from 'vitest'
import { dpopCaller } from './dpop-caller.ts'
import { basic } from './issuer.ts'
import { form, send } from './user-agent.ts'

export const AUDIENCE = 'https://api.example.com'
/** The secret has every character that Basic authentication must encode. */
export const API_CLIENT = { clientId: 'api', clientSecret: 'k9+x/y%z:1 &=' }
const APP = { id: 'app', secret: 'app-test-secret' }

/** oidc-provider, as the issuer of tokens for an API. */
class OtherProvider {
  #server = createServer()
  #format = 'jwt'
  #provider
  keys = generateKeyPairSync('rsa', { modulusLength: 2048 })

  async start() {
    await once(this.#server.listen(0, '127.0.0.1'), 'listening')
    this.issuer = `http://127.0.0.1:${this.#server.address().port}`
    const client = (id, secret) => ({
      client_id: id,
      client_secret: secret,
      grant_types: ['client_credentials'],
      response_types: [],
    })
    const lifetimes = ['AccessToken', 'ClientCredentials', 'Grant', 'IdToken', 'RefreshToken']
    this.#provider = new Provider(this.issuer, {
      clients: [client(APP.id, APP.secret), client(API_CLIENT.clientId, API_CLIENT.clientSecret)],
      jwks: { keys: [{ ...this.keys.privateKey.export({ format: 'jwk' }), kid: 'rsa' }] },
      ttl: Object.fromEntries(lifetimes.map((name) => [name, 600])),
      features: {
        devInteractions: { enabled: false },
        clientCredentials: { enabled: true },
        introspection: { enabled: true, allowedPolicy: () => true },
        revocation: { enabled: true, allowedPolicy: () => true },
        resourceIndicators: { getResourceServerInfo: (_, audience) => this.#api(audience) },
      },
    })
    this.#server.on('request', this.#provider.callback())
  }

  /** `format` is `jwt` or `opaque`. */
  async clientToken(format, resource = AUDIENCE) {
    this.#format = format
    const fields = { grant_type: 'client_credentials', scope: 'read write', resource }
    return (await this.#post('/token', fields)).body.access_token
  }

  /** openid-client as the app, with a token that is bound to `keys`. */
  async dpopCaller(format, keys) {
    this.#format = format
    return dpopCaller(this.issuer, APP, keys, { scope: 'read write', resource: AUDIENCE })
  }

  /** What a code flow of the user `ada` ends in, made by the provider's own models. */
  async userTokens(format) {
    this.#format = format
    const { AccessToken, Client, Grant, IdToken, RefreshToken } = this.#provider
    const client = await Client.find(APP.id)
    const grant = new Grant({ accountId: 'ada', clientId: APP.id })
    grant.addResourceScope(AUDIENCE, 'read')
    const granted = { accountId: 'ada', client, grantId: await grant.save(), scope: 'read' }
    const idToken = new IdToken({ sub: 'ada' }, { client })
    idToken.scope = 'openid'
    return {
      accessToken: await new AccessToken({
        ...granted,
        resourceServer: this.#api(AUDIENCE),
      }).save(),
      refreshToken: await new RefreshToken({ ...granted, resource: AUDIENCE }).save(),
      idToken: await idToken.issue({ use: 'idtoken' }),
    }
  }

  revoke(token) {
    return this.#post('/token/revocation', { token })
  }

  /** A JWT of any shape, current and for `AUDIENCE`, signed by the provider's key. */
  sign(claims = {}, header = {}, key = this.keys.privateKey) {
    const iat = Math.floor(Date.now() / 1000)
    const payload = { iss: this.issuer, aud: AUDIENCE, sub: 'ada', iat, exp: iat + 600, ...claims }
    return new CompactSign(Buffer.from(JSON.stringify(payload)))
      .setProtectedHeader({ alg: 'RS256', kid: 'rsa', ...header })
      .sign(key, { crit: { custom: true } })
  }

  /** An RFC 9068 access token, but for the changes. */
  signAccessToken(claims = {}, header = {}, key = undefined) {
    const usual = { client_id: APP.id, scope: 'read' }
    return this.sign({ ...usual, ...claims }, { typ: 'at+jwt', ...header }, key)
  }

  close() {
    this.#server.close().closeAllConnections()
  }

  #api(audience) {
    return { audience, scope: 'read write', accessTokenFormat: this.#format }
  }

  #post(path, fields) {
    const headers = { authorization: basic(APP.id, APP.secret) }
    return send(this.issuer + path, { method: 'POST', headers, body: form(fields) })
  }
}

/** A provider for all the tests of a file. */
export function useOtherProvider() {
  const provider = new OtherProvider()
  beforeAll(() => provider.start())
  afterAll(() => provider.close())
  return provider
}
