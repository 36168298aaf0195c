import { STATUS_CODES } from 'node:http'
import { shorten } from '../../text/quote.ts'
import { type HttpRequest, sentFields } from '../http-request.ts'
import type { Step } from '../run.ts'
import { Listing } from './listing.tsx'
import { progressOf } from './progress.ts'

const SHOWN_OF_TOKEN = 48

interface Props {
  step: Step
  /** The newest is open, and its cause stands at the top of the page. */
  isNewest: boolean
  /** The page has these in full further down, so an answer shows only their start. */
  tokens: string[]
}

export function StepItem({ step, isNewest, tokens }: Props) {
  const { title, note, request, response, curl, diagnosis } = step
  const { tone, word } = progressOf(step)
  return (
    <li>
      <details open={isNewest}>
        <summary>
          <span class="step">
            <strong>{title}</strong>
            <code class="muted">
              {request.method} {new URL(request.url).pathname}
            </code>
          </span>
          <span class={`badge ${tone}`}>
            {response.status} {word}
          </span>
        </summary>
        <div class="exchange">
          {note && <p class="muted">{note}</p>}
          {diagnosis && !isNewest && <p>{diagnosis.cause}</p>}
          <Listing caption="Request" text={requestText(request)} />
          <Listing caption="Answer" text={responseText(response, tokens)} />
          <Listing caption={curl ? 'curl' : 'URL'} text={curl ?? request.url} canCopy />
        </div>
      </details>
    </li>
  )
}

/** Parameters are shown decoded, one to a line. */
function requestText({ method, url, headers, form }: HttpRequest): string {
  const { origin, pathname, searchParams } = new URL(url)
  const parameters = [...searchParams, ...sentFields(form)].map((pair) => pair.join('='))
  return message(`${method} ${origin}${pathname}`, headers, parameters.join('\n'))
}

function responseText({ status, headers, body }: Step['response'], tokens: string[]): string {
  const abridge = (_name: string, value: unknown) =>
    typeof value === 'string' && tokens.includes(value) ? shorten(value, SHOWN_OF_TOKEN) : value
  return message(
    `${status} ${STATUS_CODES[status]}`,
    headers,
    body && JSON.stringify(body, abridge, 2),
  )
}

function message(start: string, headers: Record<string, string>, body?: string): string {
  const lines = Object.entries(headers).map((header) => header.join(': '))
  return [start, ...lines, ...(body ? ['', body] : [])].join('\n')
}
