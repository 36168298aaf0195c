import type { FastifyReply } from 'fastify'
import type { ComponentChildren } from 'preact'
import { renderToString } from 'preact-render-to-string'
import { NO_STORE } from '../../http/headers.ts'
import { sha256 } from '../../secrets/digest.ts'
import type { Catalog } from '../catalog.ts'
import type { Choices } from '../choices.ts'
import { DEBUGGER_PATHS } from '../paths.ts'
import { InspectForm, RunForm } from './forms.tsx'
import pageStyles from './page.css?raw'
import resultStyles from './results.css?raw'
import { SCRIPT } from './script.ts'

const STYLES = pageStyles + resultStyles

const POLICY = [
  "default-src 'none'",
  `style-src 'sha256-${sha256(STYLES).toString('base64')}'`,
  `script-src 'sha256-${sha256(SCRIPT).toString('base64')}'`,
  'img-src data:',
  "form-action 'self'",
  "base-uri 'none'",
  "frame-ancestors 'none'",
].join('; ')

/** What stands beside the forms. */
export interface View {
  /** The welcome has none. */
  title?: string
  content: ComponentChildren
}

export interface PageProps {
  view: View
  catalog: Catalog
  choices?: Choices
  /** The run whose private key the next may use. */
  keyFrom?: string
  pasted?: string
  /** Who is signed in, in this browser. */
  login?: string
}

export function sendPage(reply: FastifyReply, props: PageProps): FastifyReply {
  return (
    reply
      .headers(NO_STORE)
      .header('content-security-policy', POLICY)
      // Under no-referrer, a browser would post our own forms with "Origin: null".
      .header('referrer-policy', 'same-origin')
      .type('text/html; charset=utf-8')
      .send(`<!doctype html>${renderToString(<Page {...props} />)}`)
  )
}

function Page({ view, catalog, choices, keyFrom, pasted, login }: PageProps) {
  const styles = { dangerouslySetInnerHTML: { __html: STYLES } }
  const script = { dangerouslySetInnerHTML: { __html: SCRIPT } }
  const result = <div class="result">{view.content}</div>
  return (
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <title>{[view.title, 'Token debugger', 'Grantor'].filter(Boolean).join(' · ')}</title>
        <link rel="icon" href="data:," />
        <style {...styles} />
      </head>
      <body>
        <header>
          <h1>
            <a href={DEBUGGER_PATHS.home}>
              <span class="muted">Grantor</span> Token debugger
            </a>
          </h1>
          <a href={DEBUGGER_PATHS.hostedHome}>
            {login ? 'Signed in as ' : 'Not signed in'}
            {login && <bdi>{login}</bdi>}
          </a>
        </header>
        <main>
          {/* On a phone and in a screen reader, a result comes before the forms. */}
          {view.title && result}
          <div class="forms">
            <RunForm catalog={catalog} choices={choices} keyFrom={keyFrom} />
            <InspectForm pasted={pasted} />
          </div>
          {!view.title && result}
        </main>
        <script {...script} />
      </body>
    </html>
  )
}
