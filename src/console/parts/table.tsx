import type { ComponentChildren } from 'preact'
import { DAY, HOUR, isoTime, MINUTE } from '../../time/clock.ts'
import { useSetting } from './setting.ts'

interface Column<Row> {
  /** Left out for the column of buttons. */
  heading?: string
  cell(row: Row): ComponentChildren
}

interface TableProps<Row> {
  label: string
  rows: Row[]
  columns: Column<Row>[]
  empty: ComponentChildren
}

/** On a phone each row is a block, with the first cell as its title. */
export function Table<Row>({ label, rows, columns, empty }: TableProps<Row>) {
  if (rows.length === 0) return <>{empty}</>
  return (
    <table aria-label={label}>
      <thead>
        <tr>
          {columns.map(({ heading }) => (
            <th key={heading} scope="col">
              {heading ?? <span class="visually-hidden">Actions</span>}
            </th>
          ))}
        </tr>
      </thead>
      <tbody>
        {rows.map((row, index) => (
          <tr key={index}>
            {columns.map(({ heading, cell }) => (
              <td key={heading} data-heading={heading}>
                <div class={heading ? undefined : 'buttons'}>{cell(row)}</div>
              </td>
            ))}
          </tr>
        ))}
      </tbody>
    </table>
  )
}

/** A row's first cell: its name, and a second line. */
export function RowTitle(props: { href?: string; name: string; note?: ComponentChildren }) {
  const { href, name, note } = props
  const text = <bdi>{name}</bdi>
  return (
    <>
      {href ? (
        <a class="row-title" href={href}>
          {text}
        </a>
      ) : (
        <span class="row-title">{text}</span>
      )}
      {note && (
        <span class="note row-note">{typeof note === 'string' ? <bdi>{note}</bdi> : note}</span>
      )}
    </>
  )
}

/** Links to the same list from its start, and from the cursor `next` on, which goes in `after`. */
export function Pager({ next }: { next?: string }) {
  const { url } = useSetting()
  const from = (after?: string) => {
    const query = new URLSearchParams(url.search)
    for (const name of ['after', 'flash']) query.delete(name)
    if (after) query.set('after', after)
    return `${url.pathname}?${query}`
  }
  if (!next && !url.searchParams.has('after')) return null
  return (
    <div class="buttons pager">
      {url.searchParams.has('after') && (
        <a class="button" href={from()}>
          First page
        </a>
      )}
      {next && (
        <a class="button" href={from(next)}>
          Next page
        </a>
      )}
    </div>
  )
}

const RELATIVE = new Intl.RelativeTimeFormat('en', { numeric: 'always' })
const DATE = new Intl.DateTimeFormat('en', { dateStyle: 'medium', timeZone: 'UTC' })

/** A near time as a distance, and a far one as a date. The exact time is its tooltip. */
export function Time({ at }: { at: number }) {
  return (
    <time datetime={isoTime(at)} title={isoTime(at)}>
      {describeTime(at, at - useSetting().now)}
    </time>
  )
}

function describeTime(at: number, ahead: number): string {
  const distance = Math.abs(ahead)
  if (distance < MINUTE) return 'just now'
  if (distance < HOUR) return RELATIVE.format(Math.trunc(ahead / MINUTE), 'minute')
  if (distance < DAY) return RELATIVE.format(Math.trunc(ahead / HOUR), 'hour')
  if (distance < 14 * DAY) return RELATIVE.format(Math.trunc(ahead / DAY), 'day')
  return DATE.format(at)
}
