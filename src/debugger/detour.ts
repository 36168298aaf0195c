import type { FastifyReply } from 'fastify'
import { parseJsonObject } from '../store/json.ts'
import type { Step } from './run.ts'

export type Answer = Record<string, string | undefined>

/** What the server has for an app, in one of the response modes. */
export interface Delivery {
  answer: Answer
  /** Where it would go: a URL or, for a message, an origin. */
  to: string
  way: string
  response: Step['response']
}

/** The part of a flow that the browser does, at the authorization endpoint. */
export interface Detour {
  url: string
  state: string
  redirectUri: string
  /** Records the answer, and does the rest of the flow. */
  arrive(delivery: Delivery): Promise<void>
}

const ENTITIES: Record<string, string> = { '&amp;': '&', '&quot;': '"', '&lt;': '<' }

/** Read from the response itself, so that a run shows what the app would have got. */
export function deliveryIn(reply: FastifyReply, payload: unknown): Delivery | undefined {
  const status = reply.statusCode
  const headers = { 'x-okta-request-id': reply.request.id }
  const location = reply.getHeader('location')
  if (typeof location === 'string') {
    const response = { status, headers: { location, ...headers } }
    return { answer: answerAt(location), to: location, way: 'by a redirect', response }
  }
  const isPage = String(reply.getHeader('content-type')).startsWith('text/html')
  if (!isPage || typeof payload !== 'string') return undefined
  const found = postedMessage(payload) ?? postedForm(payload)
  return found && { ...found, response: { status, headers, body: found.answer } }
}

export function isFor({ redirectUri }: Detour, { to }: Delivery): boolean {
  return to.startsWith(redirectUri) || to === URL.parse(redirectUri)?.origin
}

function answerAt(location: string): Answer {
  const { search = '', hash = '' } = URL.parse(location) ?? {}
  return Object.fromEntries([...new URLSearchParams(search), ...new URLSearchParams(hash.slice(1))])
}

function postedMessage(html: string) {
  const to = attribute(html, 'data-origin')
  const message = parseJsonObject(attribute(html, 'data-message') ?? '')
  if (!to || !message) return undefined
  const fields = Object.entries(message).map(([name, value]) => [name, String(value)] as const)
  const way = `as a page that posts these fields in a message to ${to}`
  return { answer: Object.fromEntries(fields), to, way }
}

function postedForm(html: string) {
  const to = attribute(/<form [^>]*>/.exec(html)?.[0] ?? '', 'action')
  if (!to) return undefined
  const inputs = html.match(/<input( [\w-]+(="[^"]*")?)*/g) ?? []
  const fields = inputs.map(
    (tag) => [attribute(tag, 'name') ?? '', attribute(tag, 'value') ?? ''] as const,
  )
  const way = `as a page that posts these fields in a form to ${to}`
  return { answer: Object.fromEntries(fields), to, way }
}

// The markup is our own renderer's, which quotes every value and escapes these three characters.
function attribute(html: string, name: string): string | undefined {
  const escaped = new RegExp(` ${name}="([^"]*)"`).exec(html)?.[1]
  return escaped?.replaceAll(/&\w+;/g, (entity) => ENTITIES[entity] ?? entity)
}
