// An API that checks access tokens with Okta's JWT verifier.
import { once } from 'node:events'
import OktaJwtVerifier from '@okta/jwt-verifier'
import express from 'express'

const { ISSUER, AUDIENCE = 'api://default', PORT = '8081' } = process.env

/** Lets a request pass if its token is good and has these claims. */
function requireToken(assertClaims) {
  const verifier = new OktaJwtVerifier({ issuer: ISSUER, assertClaims })
  return async (request, response, next) => {
    const token = /^Bearer (\S+)$/i.exec(request.get('authorization') ?? '')?.[1]
    if (!token) return response.set('www-authenticate', 'Bearer').sendStatus(401)
    try {
      response.locals.claims = (await verifier.verifyAccessToken(token, AUDIENCE)).claims
    } catch (error) {
      response.set('www-authenticate', 'Bearer error="invalid_token"')
      return response.status(401).json({ error: error.message })
    }
    next()
  }
}

const app = express()

app.get('/weather', requireToken({ 'scp.includes': ['weather:read'] }), (_request, response) => {
  response.json({ forecast: 'sunny', for: response.locals.claims.sub })
})

const adminsOfWebApp = requireToken({ cid: 'web-app', 'groups.includes': ['Admin'] })
app.get('/admin', adminsOfWebApp, (_request, response) => {
  response.json({ admin: response.locals.claims.sub })
})

await once(app.listen(PORT, 'localhost'), 'listening')
console.log(`Listening on http://localhost:${PORT}`)
