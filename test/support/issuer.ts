import { createHash, randomBytes } from 'node:crypto'
import { ADA, WEB_APP } from './example.ts'
import { form, isConsentPage, isSignInPage, send, UserAgent } from './user-agent.ts'

export function basic(id, secret) {
  return `Basic ${Buffer.from(secret === undefined ? id : `${id}:${secret}`).toString('base64')}`
}

export function pkce() {
  const verifier = randomBytes(32).toString('base64url')
  const challenge = createHash('sha256').update(verifier).digest('base64url')
  return { verifier, parameters: { code_challenge: challenge, code_challenge_method: 'S256' } }
}

/** One authorization server, as a client calls it. A `client` is its entry in the config. */
export class Issuer {
  constructor(baseUrl, id = 'default') {
    this.issuer = id === 'org' ? baseUrl : `${baseUrl}/oauth2/${id}`
    this.base = id === 'org' ? `${baseUrl}/oauth2/v1` : `${this.issuer}/v1`
  }

  /** Authenticates by Basic when the client has a secret, and by `client_id` when it has none. */
  post(endpoint, client, fields, headers = {}) {
    const authorization = client?.secret && { authorization: basic(client.id, client.secret) }
    const body = form({ client_id: client?.secret ? undefined : client?.id, ...fields })
    return send(`${this.base}/${endpoint}`, {
      method: 'POST',
      body,
      headers: { ...authorization, ...headers },
    })
  }

  clientCredentials(client, scope) {
    return this.post('token', client, { grant_type: 'client_credentials', scope })
  }

  refresh(client, token, fields = {}) {
    return this.post('token', client, {
      grant_type: 'refresh_token',
      refresh_token: token,
      ...fields,
    })
  }

  async introspect(client, token) {
    return (await this.post('introspect', client, { token })).body
  }

  userinfo(token) {
    return send(`${this.base}/userinfo`, { headers: { authorization: `Bearer ${token}` } })
  }

  /** A sound request, but for `parameters`. One that is undefined is left out. */
  authorizeUrl(client, parameters = {}) {
    const usual = {
      client_id: client.id,
      redirect_uri: client.redirectUris?.[0],
      response_type: 'code',
      scope: 'openid',
      state: 'some-state',
    }
    return `${this.base}/authorize?${form({ ...usual, ...parameters })}`
  }

  /** Signs in and consents where asked, with PKCE. `redeem` then takes the code to the token endpoint. */
  async authorize({ client = WEB_APP, user = ADA, browser = new UserAgent(), ...parameters } = {}) {
    const proof = pkce()
    const request = { redirect_uri: client.redirectUris[0], ...proof.parameters, ...parameters }
    let page = await browser.open(this.authorizeUrl(client, request))
    if (isSignInPage(page)) page = await browser.signIn(page, user)
    if (isConsentPage(page)) page = await browser.submit(page, { decision: 'allow' })

    const fields = {
      grant_type: 'authorization_code',
      code: page.params?.code,
      redirect_uri: request.redirect_uri,
      code_verifier: request.code_challenge && proof.verifier,
    }
    const redeem = (changes = {}) => this.post('token', client, { ...fields, ...changes })
    return { ...page, browser, fields, redeem }
  }

  /** The body of the token response after a whole code flow, which must succeed. */
  async tokens(options = {}) {
    const { params, redeem } = await this.authorize(options)
    const response = await redeem()
    if (response.status === 200) return response.body
    throw new Error(`No tokens: ${JSON.stringify(params)} ${response.text}`)
  }
}
