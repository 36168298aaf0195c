// A web app on Auth.js. Its stock Okta provider reads AUTH_OKTA_ISSUER, AUTH_OKTA_ID and
// AUTH_OKTA_SECRET, and the session cookie is sealed with AUTH_SECRET.
import { once } from 'node:events'
import { ExpressAuth, getSession } from '@auth/express'
import Okta from '@auth/express/providers/okta'
import express from 'express'

const { PORT = '8080' } = process.env
const auth = { providers: [Okta], trustHost: true }

const app = express()

// It serves /auth/signin, /auth/callback/okta and /auth/signout.
app.use('/auth', ExpressAuth(auth))

app.get('/', async (request, response) => {
  const session = await getSession(request, auth)
  if (session) response.json(session.user)
  else response.redirect('/auth/signin')
})

await once(app.listen(PORT, 'localhost'), 'listening')
console.log(`Listening on http://localhost:${PORT}`)
