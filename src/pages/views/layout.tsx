import type { ComponentChildren } from 'preact'
import type { Organization } from '../../registry/installation.ts'
import { PATHS } from '../paths.ts'
import { CARD_STYLES, themedStylesheet } from '../theme.ts'

/** What one page puts inside the frame that all share. */
export interface View {
  title: string
  content: ComponentChildren
  /** A constant of ours. No page that a person fills in needs it. */
  script?: string
  /** Rules of ours that only this page needs. */
  styles?: string
  /** Its content is the whole body, with no card around it, and its forms lead to no other site. */
  standsAlone?: boolean
  /** Its script may send requests to this server. */
  fetches?: boolean
  /** The origins that may frame the page. Left out: none. */
  framedBy?: string[]
  /** The origins that the page frames. */
  frames?: string[]
}

interface Props {
  view: View
  organization: Organization
  nonce: string
}

export function Layout({ view, organization, nonce }: Props) {
  const { name, color } = organization
  const frameStyles = view.standsAlone ? '' : CARD_STYLES
  const stylesheet = themedStylesheet(color) + frameStyles + (view.styles ?? '')
  const styles = { dangerouslySetInnerHTML: { __html: stylesheet } }
  const script = view.script && { dangerouslySetInnerHTML: { __html: view.script } }
  return (
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <meta name="robots" content="noindex" />
        <title>{`${view.title} · ${name}`}</title>
        <link rel="icon" href={logoUrlOf(organization) ?? 'data:,'} />
        <style nonce={nonce} {...styles} />
      </head>
      <body>
        {view.standsAlone ? (
          view.content
        ) : (
          <>
            <header>
              <Brand organization={organization} />
            </header>
            <main>{view.content}</main>
          </>
        )}
        {script && <script nonce={nonce} {...script} />}
      </body>
    </html>
  )
}

export function Brand({ organization }: { organization: Organization }) {
  const logoUrl = logoUrlOf(organization)
  return (
    <>
      {logoUrl ? <img src={logoUrl} alt="" /> : <Monogram name={organization.name} />}
      <bdi>{organization.name}</bdi>
    </>
  )
}

function logoUrlOf({ logo }: Organization): string | undefined {
  return logo && ('url' in logo ? logo.url : PATHS.logo)
}

function Monogram({ name }: { name: string }) {
  const [initial = ''] = name
  return (
    <span class="monogram" aria-hidden="true">
      {initial.toUpperCase()}
    </span>
  )
}

export function Heading(props: { title: ComponentChildren; children: ComponentChildren }) {
  return (
    <div>
      <h1>{props.title}</h1>
      <p class="lead">{props.children}</p>
    </div>
  )
}

/** Somebody's name, set apart so that its writing direction can't reorder the sentence around it. */
export function Name({ children }: { children: string }) {
  return (
    <strong>
      <bdi>{children}</bdi>
    </strong>
  )
}

export function Problem({ text }: { text?: string }) {
  if (!text) return null
  return (
    <p id="problem" class="alert" role="alert">
      {text}
    </p>
  )
}

/** A screen reader says the title first, and so tells at once that a form was refused. */
export function flaggedTitle(title: string, problem: unknown): string {
  return problem ? `Error: ${title}` : title
}

/** Ties a field to the page's `Problem`. */
export function flaggedBy(problem: string | undefined) {
  return problem ? ({ 'aria-invalid': true, 'aria-describedby': 'problem' } as const) : undefined
}

export function Submit({ children }: { children: string }) {
  return (
    <button class="primary" type="submit">
      {children}
    </button>
  )
}
