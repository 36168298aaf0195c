import { usesSecret } from '../../../registry/clients.ts'
import type { Connection } from '../connection.ts'
import { KEY_NOTE, lines, nodeCommands, type Snippet } from './snippet.ts'

// Its bare name would install whoever holds that name on npm.
const PACKAGE = 'git+file:///path/to/grantor'
const PACKAGE_NOTE =
  'Grantor is not on a public registry: install it from your clone or its git URL.'

export function grantorWebApp(connection: Connection): Snippet {
  const code = `import express from 'express'
import { createWebClient } from 'grantor/client'

const auth = createWebClient({
${optionsOf(connection)}
  baseUrl: process.env.APP_URL,
  paths: { callback: process.env.CALLBACK_PATH },
  sessionSecret: process.env.SESSION_SECRET,
})

const app = express().use(auth.express({ required: true }))
app.get('/', (request, response) => response.json(auth.requireSession(request).user))
app.listen(process.env.PORT, 'localhost', () => console.log('Open', process.env.APP_URL))`
  return snippetOf(connection, code, `express ${PACKAGE}`)
}

export function grantorTool(connection: Connection): Snippet {
  const code = `import { createCliClient } from 'grantor/client'

const client = createCliClient({
${optionsOf(connection)}
  redirectUri: process.env.REDIRECT_URI,
  openBrowser: (url) => console.log('Open', String(url)),
})

await client.login()
console.log(await client.user())`
  return snippetOf(connection, code, PACKAGE)
}

export function grantorService(connection: Connection): Snippet {
  const code = `import { createServiceClient } from 'grantor/client'

const service = createServiceClient({
${optionsOf(connection)}
})

// service.fetch(url) calls an API with the token, and renews it when it is due.
const { accessToken } = await service.tokens()
console.log(accessToken)`
  return snippetOf(connection, code, PACKAGE)
}

function optionsOf({ client, grantType }: Connection): string {
  const { authMethod } = client
  return lines(
    '  issuer: process.env.ISSUER,',
    '  clientId: process.env.CLIENT_ID,',
    usesSecret(client) && '  clientSecret: process.env.CLIENT_SECRET,',
    usesSecret(client) && authMethod !== undefined && `  clientAuthentication: '${authMethod}',`,
    authMethod === 'private_key_jwt' &&
      "  privateKey: JSON.parse(readFileSync('private-key.json', 'utf8')),",
    "  scopes: process.env.SCOPE.split(' '),",
    client.dpop && '  dpop: true,',
    client.requirePushedRequests && grantType !== 'client_credentials' && '  par: true,',
  )
}

function snippetOf({ client }: Connection, code: string, packages: string): Snippet {
  const hasKey = client.authMethod === 'private_key_jwt'
  return {
    library: 'grantor/client',
    note: hasKey ? `${PACKAGE_NOTE} ${KEY_NOTE}` : PACKAGE_NOTE,
    files: { 'app.mjs': lines(hasKey && "import { readFileSync } from 'node:fs'", code) },
    commands: nodeCommands(packages),
    abilities: [
      'none',
      'client_secret_post',
      'client_secret_jwt',
      'private_key_jwt',
      'pkce',
      'dpop',
      'pushed',
    ],
  }
}
