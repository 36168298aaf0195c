import { dumpTables } from './dump.ts'
import { formOn } from './user-agent.ts'

/** A client that may use every response type. */
export const HYBRID = {
  id: 'hybrid',
  type: 'web',
  secret: 'hybrid-test-secret-0123456789abcdef',
  grantTypes: ['authorization_code', 'refresh_token', 'implicit'],
  redirectUris: ['https://hybrid.test/callback'],
}

/** How an answer of the authorization endpoint travels, where to, and its fields. */
export function deliveryOf(page) {
  if (page.callback) {
    const { hash, origin, pathname, search } = page.callback
    const fields = Object.fromEntries(new URLSearchParams(hash.slice(1) || search))
    return { mode: hash ? 'fragment' : 'query', to: origin + pathname + (hash && search), fields }
  }
  const [, to, json] = /data-origin="([^"]*)" data-message="([^"]*)"/.exec(page.text) ?? []
  if (json) {
    const text = json.replaceAll('&quot;', '"').replaceAll('&lt;', '<').replaceAll('&amp;', '&')
    return { mode: 'okta_post_message', to, fields: JSON.parse(text) }
  }
  const { action, fields } = formOn(page)
  return { mode: 'form_post', to: action.href, fields }
}

export const fieldsOf = (page) => deliveryOf(page).fields

/** Those of `secrets` that the request log or the database holds. */
export async function leaked(grantor, secrets) {
  await grantor.events()
  const kept = JSON.stringify([grantor.requests, await dumpTables(grantor.queries)])
  return secrets.filter((secret) => kept.includes(secret))
}
