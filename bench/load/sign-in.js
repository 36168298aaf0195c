import { APP, REDIRECT_URI, USER } from '../cast.js'
import { locationOf } from './connection.js'
import { newCodeFlow } from './requests.js'

const MOST_STEPS = 8

const attribute = (tag, name) =>
  new RegExp(`\\s${name}="([^"]*)"`).exec(tag)?.[1].replaceAll('&amp;', '&')

function pathOf(url) {
  const { pathname, search } = new URL(url, 'http://127.0.0.1')
  return pathname + search
}

function filledForm({ status, body }, { login, password }) {
  const form = body.match(/<form.*?<\/form>/gs)?.find((text) => text.includes('name="password"'))
  if (!form) throw new Error(`A sign-in met a page (${status}) that asks for no password.`)
  const fields = new URLSearchParams({ username: login, password })
  for (const [input] of form.matchAll(/<input[^>]*type="hidden"[^>]*>/g)) {
    fields.set(attribute(input, 'name'), attribute(input, 'value') ?? '')
  }
  return { action: pathOf(attribute(form, 'action')), fields: String(fields) }
}

function keepCookies(jar, { head }) {
  for (const [, name, value] of head.matchAll(/^set-cookie: *([^=]+)=([^;\r]*)/gim)) {
    if (value) jar.set(name, value)
    else jar.delete(name)
  }
  return [...jar].map((pair) => pair.join('=')).join('; ')
}

/** A new browser's whole code flow. Gives the tokens, and the `cookie` header of its session. */
export async function signIn(connection, site, { user = USER, isRefreshable = false } = {}) {
  const { scope, query = '' } = isRefreshable ? site.forRefreshToken : {}
  const flow = newCodeFlow(site, APP, scope)
  const jar = new Map()
  let response = await connection.get(flow.path + query)

  for (let step = 0; step < MOST_STEPS; step += 1) {
    const cookie = keepCookies(jar, response)
    const location = locationOf(response)
    if (location?.startsWith(REDIRECT_URI)) {
      return { ...(await flow.redeem(connection, response)), cookie }
    }
    if (location) {
      response = await connection.get(pathOf(location), { cookie })
    } else {
      const { action, fields } = filledForm(response, user)
      response = await connection.post(action, { cookie }, fields)
    }
  }
  throw new Error(`A sign-in did not end within ${MOST_STEPS} steps.`)
}
