import { decodeJwt } from 'jose'
import { expect } from 'vitest'
import { form, UserAgent } from './user-agent.ts'

/** A client that wants to hear of sign-outs at `service`, under the path `/ID`. */
export function listeningClient(id, service, more = {}) {
  return {
    id,
    type: 'web',
    secret: `${id}-test-secret-0123456789abcdef`,
    redirectUris: [`https://${id}.test/callback`],
    backchannelLogoutUri: `${service.url}/${id}`,
    ...more,
  }
}

/** A browser that is signed in to each of the clients, with what the first of them got. */
export async function signedInTo(issuer, clients, options = {}) {
  const browser = new UserAgent()
  const all = []
  for (const client of clients) all.push(await issuer.tokens({ browser, client, ...options }))
  const [tokens] = all
  const { sub, sid } = decodeJwt(tokens.id_token)
  const logOut = (agent = browser) =>
    agent.open(`${issuer.base}/logout?${form({ id_token_hint: tokens.id_token })}`)
  return { browser, tokens, sub, sid, logOut }
}

/** Resolves once the server has no logout token left to send. */
export function allDelivered(grantor) {
  const waiting = () => grantor.queries.selectFrom('logout_notices').selectAll().execute()
  return expect.poll(waiting, { interval: 20 }).toEqual([])
}

export const logoutTokenOf = (call) => new URLSearchParams(call.body).get('logout_token')

/** Which client was told of whom, in a steady order. */
export function told(service) {
  const notices = service.calls.map((call) => {
    const { aud, sub, sid } = decodeJwt(logoutTokenOf(call))
    return { aud, sub, sid }
  })
  return notices.sort((left, right) => JSON.stringify(left).localeCompare(JSON.stringify(right)))
}
