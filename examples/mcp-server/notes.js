import { McpServer } from '@modelcontextprotocol/sdk/server/mcp.js'
import { StreamableHTTPServerTransport } from '@modelcontextprotocol/sdk/server/streamableHttp.js'
import { tokenOf } from 'grantor/resource'
import { z } from 'zod'

const notes = []

/** Each request gets a server of its own, which knows only the user of that request's token. */
export async function serveNotes(request, response) {
  const server = notesOf(tokenOf(request).subject)
  const transport = new StreamableHTTPServerTransport({ enableJsonResponse: true })
  response.on('close', () => server.close())
  await server.connect(transport)
  await transport.handleRequest(request, response, request.body)
}

function notesOf(owner) {
  const server = new McpServer({ name: 'notes', version: '1.0.0' })
  const inputSchema = { text: z.string().min(1) }

  server.registerTool('add_note', { description: 'Adds a note', inputSchema }, ({ text }) => {
    notes.push({ owner, text })
    return { content: [{ type: 'text', text: 'Added.' }] }
  })
  server.registerTool('list_notes', { description: "Lists the user's notes" }, () => {
    const own = notes.filter((note) => note.owner === owner)
    return { content: own.map(({ text }) => ({ type: 'text', text })) }
  })
  return server
}
