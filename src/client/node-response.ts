import type { ServerResponse } from 'node:http'

export async function sendToNode(response: ServerResponse, answer: Response): Promise<void> {
  const body = Buffer.from(await answer.arrayBuffer())
  response.statusCode = answer.status
  answer.headers.forEach((value, name) => {
    if (name === 'set-cookie') response.appendHeader(name, value)
    else response.setHeader(name, value)
  })
  response.end(body)
}
