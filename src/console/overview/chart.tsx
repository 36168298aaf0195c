import type { Spans } from '../../audit/activity.ts'
import { DAY } from '../../time/clock.ts'

const HEIGHT = 100
const STEP = 10
const GAP = 2
/** So that one event among thousands still shows. */
const LOWEST_BAR = 3

const NUMBER = new Intl.NumberFormat('en')
const DATE = { month: 'short', day: 'numeric', timeZone: 'UTC' } as const
const DAYS = new Intl.DateTimeFormat('en', DATE)
const HOURS = new Intl.DateTimeFormat('en', {
  ...DATE,
  hour: '2-digit',
  minute: '2-digit',
  hourCycle: 'h23',
})

interface ChartProps {
  title: string
  /** The events behind it. */
  href: string
  spans: Spans
  counts: number[]
  isBad?: boolean
}

export function Chart({ title, href, spans, counts, isBad }: ChartProps) {
  const total = counts.reduce((sum, count) => sum + count, 0)
  const peak = Math.max(...counts)
  const format = spans.length < DAY ? HOURS : DAYS
  const timeOf = (span: number) => format.format(spans.start + span * spans.length)
  const summary =
    peak === 0 ? 'None' : `Most: ${NUMBER.format(peak)} on ${timeOf(counts.lastIndexOf(peak))}`

  return (
    <section class={isBad ? 'card chart bad' : 'card chart'}>
      <div>
        <h2>
          <a href={href}>{title}</a>
        </h2>
        <p class="chart-total">{NUMBER.format(total)}</p>
      </div>
      <div>
        <svg
          role="img"
          aria-label={`${title} over time. ${summary}.`}
          viewBox={`0 0 ${counts.length * STEP - GAP} ${HEIGHT}`}
          preserveAspectRatio="none"
        >
          {counts.map((count, span) => {
            const height = count === 0 ? 0 : Math.max(LOWEST_BAR, (count / peak) * HEIGHT)
            const column = { x: span * STEP, width: STEP - GAP }
            return (
              <g key={span}>
                <title>{`${timeOf(span)}: ${NUMBER.format(count)}`}</title>
                <rect class="track" {...column} height={HEIGHT} />
                <rect class="bar" {...column} y={HEIGHT - height} height={height} />
              </g>
            )
          })}
        </svg>
        <p class="note chart-axis">
          <span>{timeOf(0)} UTC</span>
          <span>Now</span>
        </p>
      </div>
    </section>
  )
}
