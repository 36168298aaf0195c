import type { IncomingHttpHeaders, IncomingMessage, ServerResponse } from 'node:http'
import type { Readable } from 'node:stream'
import { sendToNode } from '../node-response.ts'
import { readText } from '../read-text.ts'
import type { Gate } from './gate.ts'
import { readNodeBody } from './node-body.ts'
import type { Visit } from './visit.ts'

interface Incoming {
  method?: string | undefined
  url?: string | undefined
  /** Express takes the mount path off `url`. */
  originalUrl?: string
  headers: IncomingHttpHeaders
  /** Set by a body parser that ran first. */
  body?: unknown
}

interface Outgoing {
  readonly headersSent: boolean
  getHeader(name: string): unknown
  setHeader(name: string, value: string | string[]): unknown
}

interface FastifyReply {
  raw: { readonly headersSent: boolean }
  statusCode: number
  getHeader(name: string): unknown
  header(name: string, value: unknown): unknown
  removeHeader(name: string): unknown
  send(...payload: never[]): unknown
}

export type ExpressMiddleware = (
  request: IncomingMessage,
  response: ServerResponse,
  next: (error?: unknown) => void,
) => void
export type FastifyHook = (
  request: Incoming & { raw: Readable },
  reply: FastifyReply,
  done: (error?: Error) => void,
) => void
export type NodeHandler<Result> = (request: IncomingMessage, response: ServerResponse) => Result
export type FetchHandler<Rest extends unknown[], Result> = (
  request: Request,
  ...rest: Rest
) => Result

export function forExpress(gate: Gate, required: boolean): ExpressMiddleware {
  return (request, response, next) => {
    gate
      .enter(request, visitOf(request, request, response), required)
      .then((answer) => (answer ? sendToNode(response, answer) : next()))
      .catch(next)
  }
}

export function forFastify(gate: Gate, required: boolean): FastifyHook {
  return (request, reply, done) => {
    const outgoing: Outgoing = {
      get headersSent() {
        return reply.raw.headersSent
      },
      getHeader: (name) => reply.getHeader(name),
      setHeader(name, value) {
        reply.removeHeader(name)
        reply.header(name, value)
      },
    }
    gate
      .enter(request, visitOf(request, request.raw, outgoing), required)
      .then((answer) => (answer ? sendToFastify(reply, answer) : done()))
      .catch(done)
  }
}

export function forNode(
  gate: Gate,
  required: boolean,
  handler: NodeHandler<unknown>,
): NodeHandler<Promise<void>> {
  return async (request, response) => {
    const answer = await gate.enter(request, visitOf(request, request, response), required)
    if (answer) return sendToNode(response, answer)
    try {
      await handler(request, response)
    } catch (error) {
      const recovery = await gate.recover(request, error)
      if (response.headersSent) response.destroy()
      else await sendToNode(response, recovery)
    }
  }
}

export function forFetch<Rest extends unknown[]>(
  gate: Gate,
  required: boolean,
  handler: FetchHandler<Rest, Response | Promise<Response>>,
): FetchHandler<Rest, Promise<Response>> {
  return async (request, ...rest) => {
    const { pathname, search } = new URL(request.url)
    let cookies: string[] = []
    const visit: Visit = {
      method: request.method,
      target: pathname + search,
      header: (name) => request.headers.get(name) ?? undefined,
      body: (limit) => readText(request.body, limit),
      setCookies(lines) {
        cookies = lines
      },
    }
    let answer = await gate.enter(request, visit, required)
    try {
      answer ??= await handler(request, ...rest)
    } catch (error) {
      answer = await gate.recover(request, error)
    }
    return cookies.length > 0 ? withCookies(answer, cookies) : answer
  }
}

function visitOf(request: Incoming, stream: Readable, response: Outgoing): Visit {
  let ours: string[] = []
  return {
    method: request.method ?? 'GET',
    target: request.originalUrl ?? request.url ?? '/',
    header: (name) => request.headers[name]?.toString(),
    body: (limit) => readNodeBody(stream, request.body, limit),
    setCookies(lines) {
      // Too late for this response. The browser's next request will be given the renewed session.
      if (response.headersSent) return
      const present = [response.getHeader('set-cookie') ?? []].flat().map(String)
      const others = present.filter((line) => !ours.includes(line))
      response.setHeader('set-cookie', [...others, ...lines])
      response.setHeader('cache-control', 'no-store')
      ours = lines
    },
  }
}

async function sendToFastify(reply: FastifyReply, answer: Response): Promise<void> {
  const body = Buffer.from(await answer.arrayBuffer())
  reply.statusCode = answer.status
  answer.headers.forEach((value, name) => {
    reply.header(name, value)
  })
  // A typed route narrows what `send` takes, and this answer is none of that route's.
  reply.send((body.length > 0 ? body : undefined) as never)
}

/** A copy, since the headers of a fetched or redirecting response can't be changed. */
function withCookies(answer: Response, cookies: string[]): Response {
  const copy = new Response(answer.body, answer)
  for (const line of cookies) copy.headers.append('set-cookie', line)
  copy.headers.set('cache-control', 'no-store')
  return copy
}
