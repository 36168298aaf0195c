import { attributeOf } from './html.ts'

/** A response with its body read: as `text`, and as `body` if it is JSON. */
export async function send(url, init = {}) {
  const response = await fetch(url, { redirect: 'manual', ...init })
  const text = await response.text()
  const isJson = text !== '' && response.headers.get('content-type')?.includes('json')
  const { status, headers } = response
  const requestId = headers.get('x-okta-request-id')
  return {
    url: String(url),
    status,
    headers,
    requestId,
    text,
    body: isJson ? JSON.parse(text) : undefined,
  }
}

/** Fields that are undefined are left out. */
export function form(fields) {
  return new URLSearchParams(Object.entries(fields).filter(([, value]) => value !== undefined))
}

/** The action of a page's first form that holds `marker`, and its fields as they stand. */
export function formOn(page, marker = '') {
  const markup = page.text.match(/<form.*?<\/form>/gs)?.find((text) => text.includes(marker)) ?? ''
  const tag = /<form[^>]*>/.exec(markup)?.[0]
  if (!tag)
    throw new Error(`No form at ${page.url} (${page.status}, ${page.headers.get('location')})`)
  const fields = {}
  for (const [input] of markup.matchAll(/<input(?:[^>"]|"[^"]*")*>/g)) {
    const isCheckbox = attributeOf(input, 'type') === 'checkbox'
    fields[attributeOf(input, 'name')] = isCheckbox ? 'on' : attributeOf(input, 'value')
  }
  return { action: new URL(attributeOf(tag, 'action'), page.url), fields }
}

/** A browser without scripts: it keeps cookies, posts forms, and follows the server's own redirects. */
export class UserAgent {
  cookies = new Map()

  /** `headers` go with every request. */
  constructor(readonly headers = {}) {}

  /** One request, with no redirect followed. */
  async request(url, init = {}) {
    const cookie = [...this.cookies].map((pair) => pair.join('=')).join('; ')
    const headers = { ...(cookie && { cookie }), ...this.headers, ...init.headers }
    const response = await send(url, { ...init, headers })
    for (const line of response.headers.getSetCookie()) {
      const [, name, value] = /^([^=]+)=([^;]*)/.exec(line)
      if (value) this.cookies.set(name, value)
      else this.cookies.delete(name)
    }
    return response
  }

  /** Ends on a page, or at a redirect to an app. Then `callback` is its URL and `params` its query. */
  async open(url, init = {}) {
    const response = await this.request(url, init)
    const location = response.headers.get('location')
    if (location === null) return response
    if (location.startsWith('/')) return this.open(new URL(location, url))
    const callback = new URL(location)
    return { ...response, callback, params: Object.fromEntries(callback.searchParams) }
  }

  submit(page, fields = {}, headers = {}, marker = '') {
    const found = formOn(page, marker)
    return this.open(found.action, {
      method: 'POST',
      body: form({ ...found.fields, ...fields }),
      headers,
    })
  }

  signIn(page, { login, password }) {
    return this.submit(page, { username: login, password })
  }
}

export const isSignInPage = (page) => page.text.includes('name="password"')
export const isConsentPage = (page) => page.text.includes('name="decision"')
