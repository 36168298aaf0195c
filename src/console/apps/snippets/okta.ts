import type { Connection } from '../connection.ts'
import { callbackOf } from '../env-file.ts'
import { KEY_NOTE, lines, nodeCommands, type Snippet } from './snippet.ts'

const library = 'Okta’s Node SDK'

export function oktaWebApp(connection: Connection): Snippet {
  const options = lines(
    '  issuer: process.env.ISSUER,',
    '  client_id: process.env.CLIENT_ID,',
    '  client_secret: process.env.CLIENT_SECRET,',
    '  scope: process.env.SCOPE,',
    '  appBaseUrl: process.env.APP_URL,',
    '  routes: { loginCallback: { path: process.env.CALLBACK_PATH } },',
    allowingHttp(connection),
  )
  const code = `import { once } from 'node:events'
import okta from '@okta/oidc-middleware'
import express from 'express'
import session from 'express-session'

const oidc = new okta.ExpressOIDC({
${options}
})
await once(oidc, 'ready')

const app = express()
app.use(session({ secret: process.env.SESSION_SECRET, resave: false, saveUninitialized: false }))
app.use(oidc.router)
app.get('/', oidc.ensureAuthenticated(), (request, response) => {
  response.json(request.userContext.userinfo)
})
app.listen(process.env.PORT, 'localhost', () => console.log('Open', process.env.APP_URL))`
  const commands = nodeCommands('@okta/oidc-middleware express express-session')
  return { library, files: { 'app.mjs': code }, commands, abilities: [] }
}

export function oktaService(connection: Connection): Snippet {
  return connection.server.isOrg ? managementScript() : verifiedToken(connection)
}

function managementScript(): Snippet {
  const code = `import { readFileSync } from 'node:fs'
import okta from '@okta/okta-sdk-nodejs'

const client = new okta.Client({
  orgUrl: process.env.ISSUER,
  authorizationMode: 'PrivateKey',
  clientId: process.env.CLIENT_ID,
  privateKey: JSON.parse(readFileSync('private-key.json', 'utf8')),
  scopes: process.env.SCOPE.split(' '),
})

// client.userApi, client.groupApi and the others get their token in this way.
const { access_token } = await client.oauth.getAccessToken()
console.log(access_token)`
  return {
    library,
    note: `${KEY_NOTE} It must be an RSA key.`,
    files: { 'app.mjs': code },
    commands: nodeCommands('@okta/okta-sdk-nodejs'),
    abilities: ['private_key_jwt'],
  }
}

function verifiedToken(connection: Connection): Snippet {
  const code = `import OktaJwtVerifier from '@okta/jwt-verifier'

// In the service
const { CLIENT_ID, CLIENT_SECRET } = process.env
const credentials = [CLIENT_ID, CLIENT_SECRET].map(encodeURIComponent).join(':')
const response = await fetch(process.env.TOKEN_URL, {
  method: 'POST',
  headers: { authorization: 'Basic ' + btoa(credentials) },
  body: new URLSearchParams({ grant_type: 'client_credentials', scope: process.env.SCOPE }),
})
if (!response.ok) throw new Error(await response.text())
const { access_token } = await response.json()

// In the API that it calls
const verifier = new OktaJwtVerifier({
${lines('  issuer: process.env.ISSUER,', allowingHttp(connection))}
})
const { claims } = await verifier.verifyAccessToken(access_token, process.env.AUDIENCE)
console.log(claims)`
  return {
    library,
    note: 'Okta has no library that gets such a token. Its verifier checks one that is signed by RS256.',
    files: { 'app.mjs': code },
    commands: nodeCommands('@okta/jwt-verifier'),
    abilities: [],
  }
}

export function oktaBrowserApp(connection: Connection): Snippet {
  const { client } = connection
  const port = callbackOf(connection)?.port
  const options = lines(
    '  issuer: import.meta.env.VITE_ISSUER,',
    '  clientId: import.meta.env.VITE_CLIENT_ID,',
    '  redirectUri: import.meta.env.VITE_REDIRECT_URI,',
    "  scopes: import.meta.env.VITE_SCOPE.split(' '),",
    client.dpop && '  dpop: true,',
  )
  const code = `import { OktaAuth } from '@okta/okta-auth-js'

const auth = new OktaAuth({
${options}
})

if (auth.isLoginRedirect()) {
  await auth.storeTokensFromRedirect()
  history.replaceState(null, '', '/')
}
if (await auth.isAuthenticated()) document.body.append(JSON.stringify(await auth.getUser()))
else await auth.signInWithRedirect()`
  const page = '<!doctype html>\n<title>App</title>\n<script type="module" src="/app.js"></script>'
  return {
    library: 'Okta’s browser SDK',
    note: 'Serve it at the origin of the redirect URI.',
    files: { 'index.html': page, 'app.js': code },
    commands: lines(
      'npm install @okta/okta-auth-js vite',
      port ? `npx vite --port ${port}` : 'npx vite',
    ),
    abilities: ['none', 'pkce', 'dpop'],
  }
}

function allowingHttp({ server }: Connection): string | false {
  const option = '  testing: { disableHttpsCheck: true }, // Only while the issuer is plain http.'
  return server.issuer.startsWith('http:') && option
}
