import type { ComponentChildren } from 'preact'

interface CardProps {
  title?: string
  lead?: ComponentChildren
  buttons?: ComponentChildren
  /** As wide as a form should be. */
  isNarrow?: boolean
  children?: ComponentChildren
}

export function Card({ title, lead, buttons, isNarrow, children }: CardProps) {
  return (
    <section class={isNarrow ? 'card narrow' : 'card'}>
      {title && (
        <div class="card-head">
          <div>
            <h2>
              <bdi>{title}</bdi>
            </h2>
            {lead && <p class="note">{lead}</p>}
          </div>
          {buttons && <div class="buttons">{buttons}</div>}
        </div>
      )}
      {children}
    </section>
  )
}

/** The first step of making something that comes in kinds. */
export function KindCards({ kinds }: { kinds: { href: string; label: string; hint: string }[] }) {
  return (
    <div class="kind-cards">
      {kinds.map(({ href, label, hint }) => (
        <a key={href} class="card" href={href}>
          <strong>{label}</strong> <span class="note">{hint}</span>
        </a>
      ))}
    </div>
  )
}

/** Stands where a list would, and says what to do next. */
export function Empty(props: {
  title: string
  next?: ComponentChildren
  children: ComponentChildren
}) {
  return (
    <div class="empty">
      <p>
        <strong>{props.title}</strong>
      </p>
      <p class="note">{props.children}</p>
      {props.next}
    </div>
  )
}

interface ButtonLinkProps {
  href: string
  /** `caution` leads to a confirmation. */
  tone?: 'primary' | 'caution'
  /** Its name for a screen reader, where a page has many with the same text. */
  label?: string
  children: ComponentChildren
}

export function ButtonLink({ href, tone, label, children }: ButtonLinkProps) {
  return (
    <a class={tone ? `button ${tone}` : 'button'} href={href} aria-label={label}>
      {children}
    </a>
  )
}

export function Badge(props: { tone?: 'good' | 'warning' | 'bad'; children: ComponentChildren }) {
  return <span class={props.tone ? `badge ${props.tone}` : 'badge'}>{props.children}</span>
}

export function ConfigBadge() {
  return <Badge>Config file</Badge>
}

export function ConfigNotice({ noun }: { noun: string }) {
  return (
    <p class="notice plain">
      The config file owns this {noun}, so it is read-only here. Change it in the file.
    </p>
  )
}

/** A fact without a value is left out. */
export function Facts({ facts }: { facts: [label: string, value: ComponentChildren][] }) {
  return (
    <dl class="facts">
      {facts
        .filter(([, value]) => value || value === 0)
        .map(([label, value]) => (
          <div key={label}>
            <dt>
              <bdi>{label}</bdi>
            </dt>
            <dd>{typeof value === 'string' ? <bdi>{value}</bdi> : value}</dd>
          </div>
        ))}
    </dl>
  )
}

/** A value, or with `isBlock` a file's worth of text, with a button that copies it. */
export function Copyable({
  label,
  text,
  isBlock,
}: {
  label: string
  text: string
  isBlock?: boolean
}) {
  return (
    <div class={isBlock ? 'copyable block' : 'copyable'}>
      <code>{text}</code>
      <button type="button" class="copy" hidden>
        Copy<span class="visually-hidden"> {label}</span>
      </button>
    </div>
  )
}

/** A secret that has just been made. */
export function ShownOnce({ label, secret }: { label: string; secret: string }) {
  return (
    <section class="card shown-once">
      <div>
        <h2>Copy the {label} now</h2>
        <p class="note">It will not be shown again.</p>
      </div>
      <Copyable label={`the ${label}`} text={secret} />
    </section>
  )
}
