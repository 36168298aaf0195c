import { once } from 'node:events'
import { createServer } from 'node:http'
import { connect } from './connect.js'

const [url = 'http://localhost:3000/mcp', clientMetadataUrl] = process.argv.slice(2)

const listener = createServer().listen(0, '127.0.0.1')
await once(listener, 'listening')
const redirectUrl = `http://127.0.0.1:${listener.address().port}/callback`

async function visit(signInUrl) {
  console.log(`Open this in a browser:\n\n  ${signInUrl}\n`)
  const [request, response] = await once(listener, 'request')
  response.setHeader('Connection', 'close').end('You can go back to the terminal.')
  listener.close()
  return new URL(request.url, redirectUrl)
}

const { client } = await connect(url, { redirectUrl, clientMetadataUrl, visit })
await client.callTool({ name: 'add_note', arguments: { text: 'Buy milk' } })
const { content } = await client.callTool({ name: 'list_notes' })
console.log(`Your notes: ${content.map(({ text }) => text).join(', ')}`)
await client.close()
