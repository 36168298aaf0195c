import type { ComponentChildren } from 'preact'
import type { SystemLogEvent } from '../../audit/event-row.ts'
import { searchLog } from '../../audit/system-log.ts'
import { notFound } from '../../http/errors.ts'
import type { Json } from '../../store/json.ts'
import { MINUTE } from '../../time/clock.ts'
import { page } from '../page.ts'
import { LONG_PAGE_SIZE } from '../paging.ts'
import { Card, Copyable, Empty, Facts } from '../parts/blocks.tsx'
import { Pager } from '../parts/table.tsx'
import { DIAGNOSIS_KEYS, Failure } from './failure.tsx'
import {
  ExactTime,
  eventsWhere,
  hasFailed,
  inWords,
  LOG,
  nounOf,
  OutcomeBadge,
  oldestFirst,
  PartyLink,
} from './parts.tsx'
import { comparison, wholeNumber } from './search.ts'

/** All the events of a request lie this close to any one of them. */
const LONGEST_REQUEST = 10 * MINUTE
const SHOWN_APART = ['requestId', 'requestUri', ...DIAGNOSIS_KEYS]

export const request = page({
  path: '/admin/audit/requests/{id}',
  async show({ services: { audit, queries }, params, query }) {
    const at = wholeNumber.parse(query.get('at'))
    await audit.flush()
    // Request ids have no index, which would slow down the writing of every token's event.
    const found = await searchLog(queries, {
      ...(at && { since: at - LONGEST_REQUEST, until: at + LONGEST_REQUEST }),
      filter: comparison('transaction.id', 'eq', params.id),
      newestFirst: true,
      after: wholeNumber.parse(query.get('after')),
      limit: LONG_PAGE_SIZE,
    })
    const { cursor, isLast } = found
    const inOrder = oldestFirst(found)
    const failures = inOrder.filter(hasFailed)
    const main = failures.at(-1) ?? inOrder[0]
    if (!main && isLast) throw notFound('request (Request)')
    if (!main) {
      return { title: 'Request', trail: [LOG], content: <NotYetFound next={String(cursor)} /> }
    }

    const content = (
      <>
        {distinct(failures).map((event) => (
          <Failure key={event.uuid} event={event} />
        ))}
        <Request event={main} />
        {inOrder.map((event) => (
          <Event key={event.uuid} event={event} />
        ))}
        <Pager next={!isLast && inOrder.length === LONG_PAGE_SIZE ? String(cursor) : undefined} />
      </>
    )
    return {
      title: main.displayMessage,
      trail: [LOG],
      badges: <OutcomeBadge event={main} />,
      content,
    }
  },
})

/** A step that fails and the refusal that follows have one cause. The later also has the fix. */
function distinct(failures: SystemLogEvent[]): SystemLogEvent[] {
  return [...new Map(failures.map((event) => [event.debugContext.debugData.cause, event])).values()]
}

function NotYetFound({ next }: { next: string }) {
  return (
    <Card>
      <Empty title="Not found so far">
        The log is long, so it is searched a part at a time. Go on to the next page to look further
        back.
      </Empty>
      <Pager next={next} />
    </Card>
  )
}

function Request({ event }: { event: SystemLogEvent }) {
  const { transaction, client, debugContext } = event
  const path = debugContext.debugData.requestUri
  const address = client.ipAddress
  return (
    <Card title="Request">
      <Facts
        facts={[
          ['Time (UTC)', <ExactTime event={event} />],
          ['Path', path && <code>{String(path)}</code>],
          ['Address', address && <a href={eventsWhere({ q: address })}>{address}</a>],
          ['User agent', client.userAgent.rawUserAgent],
          ['Request ID', <Copyable label="the request ID" text={transaction.id} />],
        ]}
      />
    </Card>
  )
}

function Event({ event }: { event: SystemLogEvent }) {
  const { displayMessage, eventType, actor, target, debugContext } = event
  const details = Object.entries(debugContext.debugData).filter(
    ([key]) => !SHOWN_APART.includes(key),
  )
  const facts: [string, ComponentChildren][] = [['Actor', <PartyLink party={actor} />]]
  for (const party of target) facts.push([nounOf(party), <PartyLink party={party} />])
  for (const [key, value] of details) facts.push([inWords(key), asText(value)])
  return (
    <Card
      title={displayMessage}
      lead={<a href={eventsWhere({ type: eventType })}>{eventType}</a>}
      buttons={<OutcomeBadge event={event} />}
    >
      <Facts facts={facts} />
      <details class="as-json">
        <summary>As JSON</summary>
        <Copyable label="the event" text={JSON.stringify(event, null, 2)} isBlock />
      </details>
    </Card>
  )
}

function asText(value: Json | undefined): string {
  if (Array.isArray(value)) return value.map(asText).join(', ')
  if (value === null || value === undefined) return ''
  return typeof value === 'object' ? JSON.stringify(value) : String(value)
}
