import type { FastifyReply } from 'fastify'
import type { ComponentChildren } from 'preact'
import { renderToString } from 'preact-render-to-string'
import { NO_STORE } from '../../http/headers.ts'
import { sha256 } from '../../secrets/digest.ts'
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

/** What the pages of the development tools have in common. */
interface FrameProps {
  /** The tool's name and its home. */
  name: string
  path: string
  title?: string
  links: ComponentChildren
  main: ComponentChildren
}

export function sendFrame(reply: FastifyReply, props: FrameProps): FastifyReply {
  return (
    reply
      .headers(NO_STORE)
      .header('content-security-policy', POLICY)
      // Under no-referrer, a browser would post our own forms with "Origin: null".
      .header('referrer-policy', 'same-origin')
      .type('text/html; charset=utf-8')
      .send(`<!doctype html>${renderToString(<Frame {...props} />)}`)
  )
}

function Frame({ name, path, title, links, main }: FrameProps) {
  const styles = { dangerouslySetInnerHTML: { __html: STYLES } }
  const script = { dangerouslySetInnerHTML: { __html: SCRIPT } }
  return (
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <title>{[title, name, 'Grantor'].filter(Boolean).join(' · ')}</title>
        <link rel="icon" href="data:," />
        <style {...styles} />
      </head>
      <body>
        <header>
          <h1>
            <a href={path}>
              <span class="muted">Grantor</span> {name}
            </a>
          </h1>
          <nav>{links}</nav>
        </header>
        {main}
        <script {...script} />
      </body>
    </html>
  )
}
