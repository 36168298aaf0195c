import { json } from 'express'
import { createGrantor } from 'grantor'
import { createVerifier } from 'grantor/resource'
import { listen } from '../shared/listen.js'
import { serveNotes } from './notes.js'

const { app, url } = await listen(3000)
const mcpUrl = `${url}/mcp`

// grantor.yaml lists it under `resources`.
process.env.MCP_URL = mcpUrl
const grantor = await createGrantor({ url, config: new URL('grantor.yaml', import.meta.url) })

const verifier = createVerifier({
  issuer: grantor.issuer,
  audience: mcpUrl,
  // A client asks for these scopes. The second gets it a refresh token.
  metadata: { name: 'Notes', scopes: ['notes', 'offline_access'] },
})
const metadata = verifier.metadata()

app.all(metadata.path, metadata.node)
app.use('/mcp', verifier.express({ scopes: 'notes' }))
app.post('/mcp', json(), serveNotes)
// It keeps no sessions, so there is no stream to open or to end.
app.all('/mcp', (_request, response) => response.set('Allow', 'POST').sendStatus(405))
app.use(grantor.handler)

console.log(`
The MCP server is at ${mcpUrl}. Give that URL to an MCP client, or in another terminal:

  node examples/mcp-server/client.js ${mcpUrl}

Sign in as ada@example.com. Password: ada-test-password-1
`)
