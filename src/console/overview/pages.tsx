import { readActivity, type Spans } from '../../audit/activity.ts'
import type { SystemLogEvent } from '../../audit/event-row.ts'
import { latestRefusals } from '../../audit/search.ts'
import { type Concern, findConcerns } from '../../provisioning/concerns.ts'
import { shorten } from '../../text/quote.ts'
import { DAY, HOUR } from '../../time/clock.ts'
import { eventsWhere } from '../audit/parts.tsx'
import { page } from '../page.ts'
import { ButtonLink, Card, Empty } from '../parts/blocks.tsx'
import { RowTitle, Table, Time } from '../parts/table.tsx'
import { adminPath } from '../paths.ts'
import { Chart } from './chart.tsx'

const LAST_DAY = { name: 'day', label: '24 hours', length: HOUR, count: 24 }
const PERIODS = [
  LAST_DAY,
  { name: 'week', label: '7 days', length: 6 * HOUR, count: 28 },
  { name: 'month', label: '30 days', length: DAY, count: 30 },
]
type Period = typeof LAST_DAY

const REFUSALS = eventsWhere({ outcome: 'FAILURE' })

const CHARTS = [
  { kind: 'sign-in', title: 'Sign-ins', href: eventsWhere({ type: 'user.session.start' }) },
  { kind: 'token', title: 'Access tokens', href: eventsWhere({ q: '.access_token' }) },
  { kind: 'refusal', title: 'Refusals', href: REFUSALS, isBad: true },
] as const

const REFUSALS_SHOWN = 8
const CONCERNS_SHOWN = 8

const WHERE_TO_MEND: Record<Concern['kind'], (id: string) => string> = {
  'administrator-without-factor': (id) => adminPath('people', id, 'sign-in'),
  'key-due': (id) => adminPath('servers', id, 'keys'),
  'app-without-policy': (id) => adminPath('apps', id),
  'app-without-people': (id) => adminPath('apps', id),
}

const overview = page({
  path: '/admin',
  async show({ services, query }) {
    const { queries, clock, audit } = services
    const period = PERIODS.find(({ name }) => name === query.get('period')) ?? LAST_DAY
    const spans = spansUpTo(clock.now(), period)
    await audit.flush()
    const charts = await Promise.all(
      CHARTS.map(async ({ kind, ...chart }) => (
        <Chart
          key={kind}
          {...chart}
          spans={spans}
          counts={await readActivity(queries, kind, spans)}
        />
      )),
    )
    const content = (
      <>
        <div class="charts">{charts}</div>
        <Concerns concerns={await findConcerns(queries, clock.now())} />
        <Refusals events={await latestRefusals(queries, REFUSALS_SHOWN)} />
      </>
    )
    return { title: 'Overview', buttons: <Periods chosen={period} />, content }
  },
})

/** The last span is the one that is running. */
function spansUpTo(now: number, { length, count }: Period): Spans {
  return { start: now - (now % length) - (count - 1) * length, length, count }
}

function Periods({ chosen }: { chosen: Period }) {
  return (
    <nav class="periods" aria-label="Period of the charts">
      {PERIODS.map(({ name, label }) => (
        <a
          key={name}
          href={`${adminPath()}?period=${name}`}
          aria-current={name === chosen.name && 'true'}
        >
          {label}
        </a>
      ))}
    </nav>
  )
}

function Concerns({ concerns }: { concerns: Concern[] }) {
  if (concerns.length === 0) {
    const lead =
      'Each app has a policy and people, no key is due, and each administrator has a second factor.'
    return <Card title="Nothing needs attention" lead={lead} />
  }
  const more = concerns.length - CONCERNS_SHOWN
  return (
    <Card title="Needs attention">
      <ul class="concerns">
        {concerns.slice(0, CONCERNS_SHOWN).map(({ kind, id, problem, fix }) => (
          <li key={kind + id}>
            <RowTitle href={WHERE_TO_MEND[kind](id)} name={problem} note={fix} />
          </li>
        ))}
      </ul>
      {more > 0 && (
        <p class="note">
          And {more} more, which <code>grantor doctor</code> lists.
        </p>
      )}
    </Card>
  )
}

function Refusals({ events }: { events: SystemLogEvent[] }) {
  const title = 'Latest refusals'
  return (
    <Card
      title={title}
      buttons={events.length > 0 && <ButtonLink href={REFUSALS}>All refusals</ButtonLink>}
    >
      <Table
        label={title}
        rows={events}
        empty={
          <Empty title="Nothing has been refused">
            When a sign-in or a token request fails, look here for its cause and its fix.
          </Empty>
        }
        columns={[
          {
            heading: 'Request',
            cell: ({ displayMessage, transaction, outcome, debugContext }) => (
              <RowTitle
                href={adminPath('audit', 'requests', transaction.id)}
                name={displayMessage}
                note={shorten(String(debugContext.debugData.cause ?? outcome.reason), 140)}
              />
            ),
          },
          {
            heading: 'From',
            cell: ({ actor, client }) => (
              <bdi>{actor.alternateId ?? actor.displayName ?? client.ipAddress}</bdi>
            ),
          },
          { heading: 'When', cell: ({ published }) => <Time at={Date.parse(published)} /> },
        ]}
      />
    </Card>
  )
}

export const overviewPages = [overview]
