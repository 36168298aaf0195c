import { randomBytes } from 'node:crypto'
import { expect } from 'vitest'
import { deliveryOf } from '../support/front-channel.ts'
import { basic } from '../support/issuer.ts'
import { form, isSignInPage, send, UserAgent } from '../support/user-agent.ts'
import * as checks from './checks.ts'

export const RESPONSE_TYPES = {
  Basic: ['code'],
  Implicit: ['id_token', 'id_token token'],
  Hybrid: ['code id_token', 'code token', 'code id_token token'],
}

/** Each run of the Basic, Implicit and Hybrid plans, and of the same three with Form Post. */
export const VARIANTS = [undefined, 'form_post'].flatMap((mode) =>
  Object.entries(RESPONSE_TYPES).flatMap(([plan, types]) =>
    types.map((type) => ({
      name: `${mode ? 'Form Post ' : ''}${plan}, ${type}`,
      type,
      mode,
      has: (part) => type.split(' ').includes(part),
    })),
  ),
)

export const randomText = (length = 20) =>
  randomBytes(length).toString('base64url').slice(0, length)

/** Plays the suite's part in one module, with a new browser. It knows only what discovery says. */
export class RelyingParty {
  browser = new UserAgent()
  /** How often the sign-in page was shown. */
  signIns = 0

  constructor(provider, { type, mode }, clientId = 'first') {
    Object.assign(this, { provider, type, mode })
    this.client = provider.client(clientId)
    this.user = provider.user
  }

  /** The parameters of a sound request, but for `changes`. One that is undefined is left out. */
  request(changes = {}) {
    return {
      client_id: this.client.id,
      redirect_uri: this.client.redirectUris[0],
      response_type: this.type,
      response_mode: this.mode,
      scope: 'openid',
      state: randomText(),
      nonce: randomText(),
      ...changes,
    }
  }

  open(request) {
    return this.browser.open(`${this.provider.metadata.authorization_endpoint}?${form(request)}`)
  }

  /** The fields that reach the client, which must come by the request's response mode. */
  answerOn(page, request) {
    const { mode, to, fields } = deliveryOf(page)
    const usual = request.response_type?.includes('token') ? 'fragment' : 'query'
    expect([mode, to]).toEqual([request.response_mode ?? usual, request.redirect_uri])
    if (mode === 'form_post') expect(page.text).toMatch(/<form method="post" action="[^"]+">/)
    expect(fields).toMatchObject({ state: request.state, iss: this.provider.issuer })
    return fields
  }

  /** The error code of a request that must be refused without a page. */
  async refusal(changes) {
    const request = this.request(changes)
    const { state, iss, error, ...rest } = this.answerOn(await this.open(request), request)
    expect(rest).toEqual({ error_description: checks.ERROR_DESCRIPTION })
    return error
  }

  flow(changes, tokenOptions) {
    return this.complete(this.request(changes), undefined, tokenOptions)
  }

  /** Takes a request to its end, through the token endpoint and userinfo where it has the means. */
  async complete(request, firstPage, tokenOptions) {
    let page = firstPage ?? (await this.open(request))
    if (isSignInPage(page)) {
      this.signIns += 1
      page = await this.browser.signIn(page, this.user)
    }
    const front = this.answerOn(page, request)
    const parts = ['code', 'id_token', 'access_token'].filter((name) => name in front)
    expect(parts.join(' ').replace('access_', ''), front.error_description).toBe(this.type)
    if (front.access_token) checks.checkAccessToken(front)

    const back = front.code && (await this.#tokensFor(front.code, tokenOptions))
    const answers = back ? [front, back] : [front]
    const idTokens = await this.#idTokensIn(answers, request)
    const userinfos = await this.#userinfosFor(answers)
    for (const { sub } of [...idTokens, ...userinfos]) expect(sub).toBe(idTokens[0].sub)
    return { ...front, ...back, idTokens, userinfos, claims: idTokens.at(-1) }
  }

  token(fields, { secretInBody = false } = {}) {
    const { id, secret } = this.client
    // RFC 6749 §2.3.1. Encoding more than is needed shows that the server decodes.
    const encoded = [id, secret].map((text) => text.replaceAll('-', '%2D'))
    return send(this.provider.metadata.token_endpoint, {
      method: 'POST',
      headers: secretInBody ? {} : { authorization: basic(...encoded) },
      body: form({ ...fields, ...(secretInBody && { client_id: id, client_secret: secret }) }),
    })
  }

  redeem(code, { code_verifier, ...options } = {}) {
    const [redirect_uri] = this.client.redirectUris
    const fields = { grant_type: 'authorization_code', code, redirect_uri, code_verifier }
    return this.token(fields, options)
  }

  userinfo(token, init = {}) {
    const headers = { authorization: `Bearer ${token}` }
    return send(this.provider.metadata.userinfo_endpoint, { headers, ...init })
  }

  async #tokensFor(code, options) {
    checks.checkEntropy(code)
    const tokens = checks.checkTokenResponse(await this.redeem(code, options))
    expect(tokens.id_token).toBeDefined()
    return tokens
  }

  async #idTokensIn(answers, { nonce }) {
    const idTokens = []
    for (const answer of answers.filter(({ id_token }) => id_token)) {
      const claims = await checks.checkIdToken(this.provider, this.client, answer.id_token, answer)
      expect(claims.nonce).toBe(nonce)
      idTokens.push(claims)
    }
    return idTokens
  }

  async #userinfosFor(answers) {
    const userinfos = []
    for (const { access_token } of answers.filter((answer) => answer.access_token)) {
      const claims = checks.checkJson(await this.userinfo(access_token))
      checks.checkClaimValues(claims)
      userinfos.push(claims)
    }
    return userinfos
  }
}
