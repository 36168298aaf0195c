import type { FastifyReply } from 'fastify'
import type { ComponentChildren } from 'preact'
import type { Catalog } from '../catalog.ts'
import type { Choices } from '../choices.ts'
import { DEBUGGER_PATHS } from '../paths.ts'
import { InspectForm, RunForm } from './forms.tsx'
import { sendFrame } from './frame.tsx'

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
  const { view, catalog, choices, keyFrom, pasted, login } = props
  const result = <div class="result">{view.content}</div>
  return sendFrame(reply, {
    name: 'Token debugger',
    path: DEBUGGER_PATHS.home,
    title: view.title,
    links: (
      <>
        <a href={DEBUGGER_PATHS.outbox}>Outbox</a>
        <a href={DEBUGGER_PATHS.hostedHome}>
          {login ? 'Signed in as ' : 'Not signed in'}
          {login && <bdi>{login}</bdi>}
        </a>
      </>
    ),
    main: (
      <main>
        {/* On a phone and in a screen reader, a result comes before the forms. */}
        {view.title && result}
        <div class="forms">
          <RunForm catalog={catalog} choices={choices} keyFrom={keyFrom} />
          <InspectForm pasted={pasted} />
        </div>
        {!view.title && result}
      </main>
    ),
  })
}
