import { randomBytes } from 'node:crypto'
import { Router } from 'express'
import { createWebClient } from 'grantor/client'
import { albumPage, welcomePage } from './pages.js'

export function printShop(photosUrl, settings) {
  const auth = createWebClient({
    ...settings,
    scopes: ['photos:read', 'offline_access'], // the second one brings a refresh token
    parameters: { prompt: 'consent' }, // asks each time, so that you can try both answers
    sessionSecret: randomBytes(32).toString('base64'), // a real app keeps one across restarts
    logoutAtProvider: false, // leaving the shop doesn't sign you out of Shoebox
    onError: ({ code }) =>
      code === 'access_denied' ? Response.redirect(`${settings.baseUrl}/denied`, 303) : undefined,
  })

  // Serves /login, /callback and /logout. The last of them revokes the tokens.
  const shop = Router().use(auth.express())

  shop.get('/', async (request, response) => {
    const session = auth.session(request)
    if (!session) return response.send(welcomePage())

    // Adds the access token, and refreshes it first if it is about to expire.
    const answer = await session.fetch(photosUrl)
    if (!answer.ok) return response.status(502).send(welcomePage('Shoebox sent no photos.'))
    response.send(albumPage(await answer.json(), await session.tokens(), photosUrl))
  })

  shop.get('/denied', (_request, response) => {
    response.send(welcomePage('You said no, so we cannot see your photos.'))
  })

  return shop
}
