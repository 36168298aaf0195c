import { randomBytes } from 'node:crypto'
import { Router, urlencoded } from 'express'
import { createWebClient } from 'grantor/client'
import { adminsOnlyPage, boardPage, welcomePage } from './pages.js'

export function portal(apiUrl, settings) {
  // No offline_access: with a refresh token, the client would quietly replace a revoked token.
  const auth = createWebClient({
    ...settings,
    scopes: ['openid', 'profile'],
    sessionSecret: randomBytes(32).toString('base64'), // a real app keeps one across restarts
  })
  const signedIn = auth.express({ required: true })
  const routes = Router().use(auth.express())

  routes.get('/', (request, response) => {
    if (auth.session(request)) return response.redirect('/notices')
    response.send(welcomePage())
  })

  routes.get('/notices', signedIn, (request, response) => showBoard(request, response))

  routes.post('/notices', signedIn, urlencoded(), async (request, response) => {
    const write = await callApi(request, {
      method: 'POST',
      headers: { 'Content-Type': 'application/json' },
      body: JSON.stringify({ text: request.body?.text }),
    })
    if (write.ok) return response.redirect(303, `/notices?mode=${modeOf(request)}`)
    await showBoard(request, response, write)
  })

  // Revokes the token (RFC 7009) but keeps using it, as someone who had stolen it would.
  routes.post('/revoke', signedIn, async (request, response) => {
    const { accessToken } = await auth.requireSession(request).tokens()
    const answer = await fetch(`${settings.issuer}/v1/revoke`, {
      method: 'POST',
      headers: { Authorization: `Basic ${btoa(`${settings.clientId}:${settings.clientSecret}`)}` },
      body: new URLSearchParams({ token: accessToken }),
    })
    if (!answer.ok) throw new Error(`The revocation failed with status ${answer.status}.`)
    response.redirect(303, `/notices?mode=${modeOf(request)}&revoked`)
  })

  // The API decides who gets in, by the token's groups claim. The portal shows its answer.
  async function showBoard(request, response, write) {
    const { user } = auth.requireSession(request)
    const read = await callApi(request)
    if (read.status === 403) return response.status(403).send(adminsOnlyPage(user, read))
    const justRevoked = 'revoked' in request.query
    response.send(boardPage({ user, mode: modeOf(request), read, write, justRevoked }))
  }

  async function callApi(request, init) {
    const url = `${apiUrl}/${modeOf(request)}/notices`
    const answer = await auth.requireSession(request).fetch(url, init)
    return { ok: answer.ok, status: answer.status, body: await answer.json() }
  }

  return routes
}

function modeOf(request) {
  return request.query.mode === 'live' ? 'live' : 'hybrid'
}
