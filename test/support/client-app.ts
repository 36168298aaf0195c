import { buffer } from 'node:stream/consumers'
import express from 'express'
import Fastify from 'fastify'
import { createWebClient } from '../../src/client/index.ts'
import { serve } from './client-servers.ts'
import { ADA, example } from './example.ts'
import { isConsentPage, isSignInPage, UserAgent } from './user-agent.ts'

/** A public URL that is never dialled: a `Browser` sends its requests to where the app listens. */
export const APP = 'https://app.test'
export const SESSION_SECRET = 'a-session-secret-for-tests-0123456789'
export const OFFLINE = ['openid', 'profile', 'offline_access']

/** With no grace period, spending one of its refresh tokens twice ends the grant. */
export const ROTATING = {
  id: 'rotating',
  type: 'web',
  secret: 'rotating+test/secret%0123456789:abcdef',
  redirectUris: [`${APP}/callback`],
  postLogoutRedirectUris: [`${APP}/`],
  consent: 'required',
  refreshToken: { rotate: true, gracePeriod: '0s' },
}
export const TOOL = {
  id: 'tool',
  type: 'native',
  redirectUris: ['http://127.0.0.1/callback'],
  refreshToken: { rotate: true, gracePeriod: '0s' },
}

export function clientConfig(edit = (_config) => {}) {
  return example((config) => {
    config.users = [config.users[0]]
    config.clients.push(ROTATING, TOOL)
    edit(config)
  })
}

export function optionsFor(grantor, client = ROTATING) {
  return {
    issuer: grantor.at().issuer,
    clientId: client.id,
    clientSecret: client.secret,
    scopes: OFFLINE,
    now: () => grantor.now(),
  }
}

/** `/` is open, `/private` is guarded, and `/tokens` shows the session's tokens. */
async function content(auth, request, url) {
  const { pathname } = new URL(url, APP)
  if (pathname.endsWith('/tokens')) return auth.requireSession(request).tokens()
  return { user: auth.session(request)?.user ?? null }
}

const REQUIRED = { required: true }
const OWN_COOKIE = 'theme=dark'

export const ADAPTERS = {
  express(auth) {
    const show = async (request, response) => {
      response.append('set-cookie', OWN_COOKIE)
      response.json(await content(auth, request, request.url))
    }
    return express().use(auth.express()).all('/private', auth.express(REQUIRED), show).use(show)
  },
  async fastify(auth) {
    const show = (request, reply) => {
      reply.header('set-cookie', OWN_COOKIE)
      return content(auth, request, request.url)
    }
    const app = Fastify().addHook('onRequest', auth.fastify())
    app.all('/private', { onRequest: auth.fastify(REQUIRED) }, show)
    await app.get('/', show).get('/tokens', show).ready()
    return app.routing
  },
  node(auth) {
    const show = async (request, response) => {
      response.appendHeader('set-cookie', OWN_COOKIE)
      const body = JSON.stringify(await content(auth, request, request.url))
      response.setHeader('content-type', 'application/json').end(body)
    }
    const [open, guarded] = [auth.node(show), auth.node(show, REQUIRED)]
    return (request, response) =>
      (request.url.includes('/private') ? guarded : open)(request, response)
  },
  handler(auth) {
    const headers = { 'set-cookie': OWN_COOKIE }
    const show = async (request) =>
      Response.json(await content(auth, request, request.url), { headers })
    const [open, guarded] = [auth.handler(show), auth.handler(show, REQUIRED)]
    return async (incoming, response) => {
      const { url, method, headers } = incoming
      const body = method === 'POST' ? await buffer(incoming) : undefined
      const request = new Request(APP + url, { method, headers, body })
      const answer = await (url.includes('/private') ? guarded : open)(request)
      response.writeHead(answer.status, [...answer.headers].flat()).end(await answer.text())
    }
  },
}

/** `errors` collects what reached `onError`. */
export async function startApp(options, mount = ADAPTERS.node) {
  const errors = []
  const all = {
    baseUrl: APP,
    sessionSecret: SESSION_SECRET,
    onError: (error) => void errors.push(error),
    ...options,
  }
  const url = await serve(await mount(createWebClient(all)))
  return { url, errors, baseUrl: all.baseUrl }
}

/** Follows every redirect. Like a browser on localhost, it has one set of cookies for all ports. */
export class Browser extends UserAgent {
  hosts = new Map()
  /** Every Set-Cookie line that it has been sent. */
  received = []

  constructor(...apps) {
    super()
    for (const app of apps) this.reach(app)
  }

  /** From now on, requests for the public URL go to this server. */
  reach({ baseUrl, url }) {
    this.hosts.set(new URL(baseUrl).origin, url)
    return this
  }

  async request(address, init = {}) {
    const { origin, pathname, search, href } = new URL(address, APP)
    const target = new URL((this.hosts.get(origin) ?? origin) + pathname + search)
    if (!['localhost', '127.0.0.1'].includes(target.hostname)) throw new Error(`Sent to ${href}`)
    const response = await super.request(target, init)
    this.received.push(...response.headers.getSetCookie())
    const location = response.headers.get('location')
    return { ...response, url: href, location: location && new URL(location, href) }
  }

  async open(address, init = {}) {
    let page = await this.request(address, init)
    for (let hops = 0; page.location; hops++) {
      if (hops === 12) throw new Error(`A redirect loop at ${page.url}`)
      page = await this.request(page.location)
    }
    return page
  }

  /** Opens a page, and signs in and decides on consent if Grantor asks. */
  async enter(address = '/private', decision = 'allow') {
    let page = await this.open(address)
    if (isSignInPage(page)) page = await this.signIn(page, ADA)
    return isConsentPage(page) ? this.submit(page, { decision }) : page
  }

  /** The callback URL from a provider that asks nothing, not yet visited. */
  async callbackUrl(login = '/login') {
    const { location } = await this.request(login)
    return (await this.request(location)).location
  }

  logOut(headers = { origin: APP }) {
    return this.request('/logout', { method: 'POST', headers })
  }

  async user() {
    return (await this.request('/')).body.user
  }

  async tokens() {
    return (await this.request('/tokens')).body
  }

  /** Another browser that holds the cookies which this one has now. */
  copy() {
    return Object.assign(new Browser(), {
      hosts: new Map(this.hosts),
      cookies: new Map(this.cookies),
    })
  }

  cookiesNamed(part) {
    return [...this.cookies].filter(([name]) => name.includes(`.${part}`))
  }
}

export async function signedIn(options, mount = ADAPTERS.node) {
  const app = await startApp(options, mount)
  const browser = new Browser(app)
  const page = await browser.enter()
  if (!page.body?.user) throw new Error(`Not signed in: ${page.status} ${page.text}`)
  await browser.request('/')
  return { app, browser }
}
