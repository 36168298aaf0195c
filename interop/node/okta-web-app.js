// A web app that signs people in and out with Okta's Express middleware.
import { randomBytes } from 'node:crypto'
import { once } from 'node:events'
import okta from '@okta/oidc-middleware'
import express from 'express'
import session from 'express-session'

const { ISSUER, CLIENT_ID, CLIENT_SECRET, PORT = '8080' } = process.env
const appBaseUrl = `http://localhost:${PORT}`

// It serves /login, /authorization-code/callback and POST /logout.
const oidc = new okta.ExpressOIDC({
  issuer: ISSUER,
  client_id: CLIENT_ID,
  client_secret: CLIENT_SECRET,
  appBaseUrl,
  scope: 'openid profile email offline_access',
})
await once(oidc, 'ready')
oidc.on('error', (error) => console.error(error))

const app = express()
app.use(
  session({
    secret: randomBytes(32).toString('hex'),
    cookie: { sameSite: 'lax' },
    resave: false,
    saveUninitialized: false,
  }),
)
app.use(oidc.router)

app.get('/', (request, response) => {
  const page = request.userContext
    ? '<a href="/profile">Profile</a> <form method="post" action="/logout"><button>Sign out</button></form>'
    : '<a href="/login">Sign in</a>'
  response.send(page)
})

app.get('/profile', oidc.ensureAuthenticated(), (request, response) => {
  response.json(request.userContext.userinfo)
})

await once(app.listen(PORT, 'localhost'), 'listening')
console.log(`Listening on ${appBaseUrl}`)
