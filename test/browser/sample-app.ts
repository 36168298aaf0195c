import { once } from 'node:events'
import { createServer } from 'node:http'
import * as oidc from 'openid-client'
import { afterAll } from 'vitest'
import { WEB_APP } from '../support/example.ts'

const escapeHtml = (text) => text.replaceAll(/[&<"]/g, (char) => `&#${char.charCodeAt(0)};`)
const button = (action, label) => `<form action="${action}"><button>${label}</button></form>`

/** A web app on openid-client, for one visitor at a time. It is another site than `localhost`. */
class SampleApp {
  /** Pages that a test adds or replaces, by path. */
  pages = new Map()

  async listen() {
    this.server = createServer((request, response) => this.#answer(request, response))
    await once(this.server.listen(0, '127.0.0.1'), 'listening')
    this.port = this.server.address().port
    this.url = `http://127.0.0.1:${this.port}`
    this.client = {
      ...WEB_APP,
      redirectUris: [`${this.url}/callback`, `${this.url}/onward`],
      postLogoutRedirectUris: [`${this.url}/`],
    }
  }

  async discover({ issuer }) {
    const options = { execute: [oidc.allowInsecureRequests, oidc.enableNonRepudiationChecks] }
    const { id, secret } = this.client
    this.config = await oidc.discovery(new URL(issuer), id, secret, undefined, options)
  }

  /** The address of a page, under the name `host`, whose button posts the query of `target` to it. */
  formPage(target, host = '127.0.0.1') {
    const { origin, pathname, searchParams } = new URL(target)
    const inputs = [...searchParams].map(
      ([name, value]) => `<input type="hidden" name="${name}" value="${escapeHtml(value)}">`,
    )
    const tag = `<form method="post" action="${origin}${pathname}">`
    this.pages.set('/form', `${tag}${inputs.join('')}<button>Send</button></form>`)
    return `http://${host}:${this.port}/form`
  }

  async #answer(request, response) {
    const answer = await this.#route(new URL(request.url, this.url)).catch(
      (error) => `<h1>Failed: ${escapeHtml(error.error ?? error.message)}</h1>`,
    )
    if (answer instanceof URL) response.writeHead(302, { location: answer.href }).end()
    else response.writeHead(200, { 'content-type': 'text/html; charset=utf-8' }).end(answer)
  }

  async #route(url) {
    if (this.pages.has(url.pathname)) return this.pages.get(url.pathname)
    switch (url.pathname) {
      case '/login':
        return this.#login(Object.fromEntries(url.searchParams))
      case '/callback':
        this.tokens = await oidc.authorizationCodeGrant(this.config, url, this.checks)
        return this.#profile()
      case '/refresh':
        this.tokens = await oidc.refreshTokenGrant(this.config, this.tokens.refresh_token)
        return this.#profile()
      case '/logout':
        return this.logoutUrl()
      case '/onward':
        return new URL(`http://elsewhere.test:${this.port}/`)
      default:
        return `<h1>Welcome</h1>${button('/login', 'Log in')}`
    }
  }

  async #login(parameters) {
    this.checks = {
      pkceCodeVerifier: oidc.randomPKCECodeVerifier(),
      expectedState: oidc.randomState(),
      expectedNonce: oidc.randomNonce(),
    }
    return oidc.buildAuthorizationUrl(this.config, {
      redirect_uri: this.client.redirectUris[0],
      scope: 'openid profile offline_access',
      state: this.checks.expectedState,
      nonce: this.checks.expectedNonce,
      code_challenge: await oidc.calculatePKCECodeChallenge(this.checks.pkceCodeVerifier),
      code_challenge_method: 'S256',
      ...parameters,
    })
  }

  async #profile() {
    const { access_token } = this.tokens
    const { name } = await oidc.fetchUserInfo(this.config, access_token, this.tokens.claims().sub)
    const buttons = button('/refresh', 'Refresh') + button('/logout', 'Log out')
    return `<h1>Hello, ${escapeHtml(name)}</h1>${buttons}`
  }

  logoutUrl() {
    return oidc.buildEndSessionUrl(this.config, {
      id_token_hint: this.tokens.id_token,
      post_logout_redirect_uri: this.client.postLogoutRedirectUris[0],
      state: 'goodbye',
    })
  }
}

/** The app for all the tests of a file. Its `client` goes into the server's config. */
export async function useSampleApp() {
  const app = new SampleApp()
  afterAll(() => {
    app.server.close()
    app.server.closeAllConnections()
  })
  await app.listen()
  return app
}
