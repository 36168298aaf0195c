import type { ComponentChildren } from 'preact'
import { counted } from '../../../text/counts.ts'
import { DAY, HOUR, isoTime, MINUTE } from '../../../time/clock.ts'
import { ACCOUNT_PATHS } from '../paths.ts'

const ICONS = {
  computer: 'M4 5h16v11H4zM2 19h20',
  phone: 'M7 3h10v18H7zM11 18h2',
  password: 'M5 11h14v9H5zM8 11V8a4 4 0 0 1 8 0v3M12 15v1',
  shield: 'M12 3 5 6v5c0 4.5 3 8 7 10 4-2 7-5.5 7-10V6zM9 12l2 2 4-4',
  key: 'M11 13a4 4 0 1 1-.01-.01L20 4M16 8l3 3',
  mail: 'M3 6h18v12H3zM3 7l9 6 9-6',
  list: 'M6 3h12v18H6zM9 8h6M9 12h6M9 16h4',
  app: 'M4 4h6v6H4zM14 4h6v6h-6zM4 14h6v6H4zM14 14h6v6h-6z',
}

export type IconName = keyof typeof ICONS

export function Section(props: {
  id: string
  title: string
  lead?: string
  children: ComponentChildren
}) {
  return (
    <section aria-labelledby={props.id}>
      <div>
        <h2 id={props.id}>{props.title}</h2>
        {props.lead && <p class="note">{props.lead}</p>}
      </div>
      {props.children}
    </section>
  )
}

interface RowProps {
  icon: IconName
  title: string
  tag?: string | false
  note: ComponentChildren
  action?: ComponentChildren
  children?: ComponentChildren
}

export function Row({ icon, title, tag, note, action, children }: RowProps) {
  return (
    <li class="row">
      <svg viewBox="0 0 24 24" aria-hidden="true">
        <path d={ICONS[icon]} />
      </svg>
      <div>
        <h3>
          <bdi>{title}</bdi> {tag && <span class="tag">{tag}</span>}
        </h3>
        <p class="note">{note}</p>
      </div>
      {action}
      {children && <div class="more">{children}</div>}
    </li>
  )
}

interface ActionProps {
  path: string
  token: string
  fields?: Record<string, string>
  /** What it acts on, for people who hear the buttons without their rows. */
  subject?: string
  isDestructive?: boolean
  children: string
}

/** A form that is one button. */
export function Action({ path, token, fields, subject, isDestructive, children }: ActionProps) {
  return (
    <form method="post" action={path}>
      {Object.entries({ token, ...fields }).map(([name, value]) => (
        <input key={name} type="hidden" name={name} value={value} />
      ))}
      <button
        class={isDestructive ? 'small destructive' : 'small'}
        type="submit"
        aria-label={subject && `${children}: ${subject}`}
      >
        {children}
      </button>
    </form>
  )
}

export function Outcome({ text }: { text?: string }) {
  if (!text) return null
  return (
    <p class="outcome" role="status">
      {text}
    </p>
  )
}

export function BackLink() {
  return (
    <a class="back" href={ACCOUNT_PATHS.overview}>
      <span aria-hidden="true">← </span>Your account
    </a>
  )
}

const UNITS = [
  ['year', 365 * DAY],
  ['month', 30 * DAY],
  ['day', DAY],
  ['hour', HOUR],
  ['minute', MINUTE],
] as const

/** Counted back from now, since the server doesn't know the reader's time zone. */
export function Ago({ time, now }: { time: number; now: number }) {
  const [unit, size] = UNITS.find(([, length]) => now - time >= length) ?? []
  const words = unit ? `${counted(Math.floor((now - time) / size), unit)} ago` : 'just now'
  return (
    <time dateTime={isoTime(time)} title={new Date(time).toUTCString()}>
      {words}
    </time>
  )
}
