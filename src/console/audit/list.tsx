import type { SystemLogEvent } from '../../audit/event-row.ts'
import { type LogPage, searchLog } from '../../audit/system-log.ts'
import type { Parameters } from '../../http/parameters.ts'
import { type FieldProblem, InvalidInputError } from '../../provisioning/definitions/check.ts'
import { shorten } from '../../text/quote.ts'
import { page, type Visit } from '../page.ts'
import { LONG_PAGE_SIZE } from '../paging.ts'
import { ButtonLink, Card, Empty } from '../parts/blocks.tsx'
import { Select, TextField } from '../parts/fields.tsx'
import { Button, QueryForm } from '../parts/form.tsx'
import { Pager, RowTitle, Table } from '../parts/table.tsx'
import {
  ExactTime,
  hasFailed,
  LOG,
  nameOf,
  OutcomeBadge,
  oldestFirst,
  requestPath,
} from './parts.tsx'
import { FAMILIES, searchOf } from './search.ts'

const FURTHER_FILTERS = ['party', 'since', 'until']
const FILTERS = ['q', 'outcome', 'type', ...FURTHER_FILTERS]

const OUTCOMES = [
  { value: '', label: 'Any' },
  { value: 'FAILURE', label: 'Failed' },
  { value: 'SUCCESS', label: 'Succeeded' },
]

export const list = page({
  path: '/admin/audit',
  async show(visit) {
    const { found, problems } = await search(visit)
    const content = (
      <>
        <Card>
          <Filters query={visit.query} problems={problems} />
        </Card>
        {found && <Events found={found} />}
      </>
    )
    const lead = 'Sign-ins, tokens, refusals and changes, newest first. Times are in UTC.'
    return { title: LOG.label, lead, content }
  },
})

async function search(visit: Visit): Promise<{ found?: LogPage; problems?: FieldProblem[] }> {
  const { audit, queries } = visit.services
  try {
    const wanted = await searchOf(visit)
    await audit.flush()
    return { found: await searchLog(queries, { ...wanted, limit: LONG_PAGE_SIZE }) }
  } catch (error) {
    if (error instanceof InvalidInputError) return { problems: error.problems }
    throw error
  }
}

function Filters({ query, problems }: { query: Parameters; problems?: FieldProblem[] }) {
  const field = (name: string) => ({ name, value: query.get(name) })
  const type = query.get('type')
  const isOneType = type && !FAMILIES.some(({ value }) => value === type)
  const types = [
    { value: '', label: 'Any' },
    ...FAMILIES,
    ...(isOneType ? [{ value: type, label: type }] : []),
  ]
  return (
    <QueryForm label="Events" problems={problems}>
      <div class="log-filters">
        <TextField
          {...field('q')}
          type="search"
          label="Search"
          placeholder="Name, error or request ID"
        />
        <Select {...field('type')} label="Event type" options={types} />
        <Select {...field('outcome')} label="Outcome" options={OUTCOMES} />
      </div>
      <details class="further-filters" open={FURTHER_FILTERS.some((name) => query.has(name))}>
        <summary>Who and when</summary>
        <div class="log-filters">
          <TextField
            {...field('party')}
            label="Actor or target"
            placeholder="A whole login, name or ID"
          />
          <TextField {...field('since')} type="datetime-local" label="From" />
          <TextField {...field('until')} type="datetime-local" label="Until" />
        </div>
      </details>
      <div class="buttons">
        <Button tone="primary">Filter</Button>
        {FILTERS.some((name) => query.has(name)) && <ButtonLink href={LOG.href}>Clear</ButtonLink>}
      </div>
    </QueryForm>
  )
}

function Events({ found }: { found: LogPage }) {
  const { cursor, isLast } = found
  const empty = isLast ? (
    <Empty title="No events match">Try fewer words, another type or a longer time.</Empty>
  ) : (
    <Empty title="No match so far">
      The log is long, so it is searched a part at a time. Go on to the next page, or set a time.
    </Empty>
  )
  return (
    <Card>
      <Table
        label="Events"
        rows={oldestFirst(found).reverse()}
        empty={empty}
        columns={[
          {
            heading: 'Event',
            cell: (event) => (
              <RowTitle
                href={requestPath(event)}
                name={event.displayMessage}
                note={gistOf(event)}
              />
            ),
          },
          {
            heading: 'Actor',
            cell: ({ actor, client }) => (
              <div class="log-actor">
                <bdi>{shorten(nameOf(actor), 80)}</bdi>
                <span class="note row-note">{client.ipAddress}</span>
              </div>
            ),
          },
          { heading: 'Outcome', cell: (event) => <OutcomeBadge event={event} /> },
          { heading: 'Time', cell: (event) => <ExactTime event={event} /> },
        ]}
      />
      <Pager next={isLast ? undefined : String(cursor)} />
    </Card>
  )
}

/** Why it failed, or else what it was done to. */
function gistOf(event: SystemLogEvent) {
  const { debugContext, outcome, target } = event
  if (hasFailed(event)) return shorten(String(debugContext.debugData.cause ?? outcome.reason), 140)
  const named = target.filter(({ displayName, alternateId }) => displayName ?? alternateId)
  return named.map((party, index) => (
    <span key={index}>
      {index > 0 && ' · '}
      <bdi>{shorten(nameOf(party), 80)}</bdi>
    </span>
  ))
}
