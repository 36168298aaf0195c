import { sql } from 'kysely'
import { describe, expect, onTestFinished, test } from 'vitest'
import { findEvents, lastSequence } from '../../src/audit/search.ts'
import { closeServices, openServices } from '../../src/server/services.ts'
import { startDatabaseLink } from '../support/database-link.ts'
import { example, SERVICE } from '../support/example.ts'
import { useGrantor } from '../support/grantor.ts'
import { createStorage, engine, MASTER_SECRET } from '../support/storage.ts'

/** Runs `work` while the database takes no event. */
async function withoutAuditTable(queries, work) {
  await sql`alter table audit_events rename to audit_events_away`.execute(queries)
  try {
    await work()
  } finally {
    await sql`alter table audit_events_away rename to audit_events`.execute(queries)
  }
}

describe('on a running server', () => {
  const small = (scopes) =>
    example((config) => {
      config.users = []
      config.authorizationServers = [{ id: 'default', signingAlgorithm: 'ES256', scopes }]
    })
  const grantor = useGrantor(small([{ name: 'read' }]))
  const token = (scope) => grantor.at().clientCredentials(SERVICE, scope)
  const storedOf = ({ requestId }) =>
    grantor.queries
      .selectFrom('audit_events')
      .select('uuid')
      .where('request_id', '=', requestId)
      .execute()

  test('a change whose event cannot be written is not made', async () => {
    const changed = small([{ name: 'read' }, { name: 'write' }])
    await withoutAuditTable(grantor.queries, async () => {
      await expect(grantor.apply(changed)).rejects.toThrow('audit_events')
    })
    await grantor.server.services.revision.poll()
    expect((await token('write')).body.error).toBe('invalid_scope')

    await grantor.apply(changed)
    expect((await token('write')).status).toBe(200)
  })

  test('a token does not wait for its event, which is written once the database takes it', async () => {
    let response
    await grantor.events()
    await withoutAuditTable(grantor.queries, async () => {
      response = await token('read')
      await expect.poll(() => grantor.faults).toHaveLength(1)
    })

    expect(response.status).toBe(200)
    expect(grantor.faults.pop().message).toBe('Could not write audit events')
    await expect.poll(() => storedOf(response)).toHaveLength(1)
  })
})

describe('with nothing flushing in the background', () => {
  const DROPPED = 'system.audit.events_dropped'
  const EVENT = { type: 'app.oauth2.as.token.grant', actor: { type: 'Unknown', id: 'unknown' } }

  async function open() {
    const storage = await createStorage()
    const clock = { time: Date.now(), now: () => clock.time }
    const warnings = []
    const logger = { warn: (message) => warnings.push(message) }
    const options = { ...storage, url: 'http://localhost', secret: MASTER_SECRET, clock, logger }
    const services = await openServices(options)
    onTestFinished(async () => {
      await closeServices(services)
      await storage.remove()
    })
    const { audit, queries } = services
    const enqueue = (count, more = {}) => {
      for (let index = 0; index < count; index++)
        audit.enqueue({ ...EVENT, ...more }, { requestId: `${index}` })
    }
    const stored = async (type = EVENT.type) => {
      const events = []
      const range = { after: 0, through: await lastSequence(queries) }
      for await (const event of findEvents(queries, { type }, range)) events.push(event)
      return events
    }
    return { audit, queries, clock, warnings, enqueue, stored, options }
  }

  test('queued events are written once each and in order, however flushes overlap or fail', async () => {
    const { audit, queries, enqueue, stored } = await open()
    enqueue(511)
    expect(await stored()).toEqual([])
    await withoutAuditTable(queries, () => expect(audit.flush()).rejects.toThrow())
    await Promise.all([audit.flush(), audit.flush()])

    const order = (await stored()).map((event) => Number(event.transaction.id))
    expect(order).toEqual([...Array(511).keys()])
  })

  test.runIf(engine() === 'postgres')(
    'a batch whose commit arrives late is written once',
    async () => {
      const { options, queries, stored } = await open()
      const link = await startDatabaseLink(options.location.url)
      onTestFinished(link.remove)
      const node = await openServices({ ...options, location: { kind: 'postgres', url: link.url } })
      node.audit.enqueue(EVENT, { requestId: 'late' })
      link.delayFrom('insert into "audit_events"')
      await expect(node.audit.flush()).rejects.toThrow()

      const retry = closeServices(node)
      const waiters = sql`select pid from pg_stat_activity
      where datname = current_database() and wait_event = 'advisory'`
      const waitsOrHasWritten = async () =>
        (await waiters.execute(queries)).rows.length + (await stored()).length
      await expect.poll(waitsOrHasWritten).toBe(1)
      await link.deliverLate()
      await retry

      expect(await stored()).toHaveLength(1)
    },
  )

  test('512 events are written without waiting for the next flush', async () => {
    const { enqueue, stored } = await open()
    enqueue(512)

    await expect.poll(stored).toHaveLength(512)
  })

  test('closing writes what is queued', async () => {
    const { options, stored } = await open()
    const node = await openServices(options)
    node.audit.enqueue(EVENT, { requestId: 'last' })
    await closeServices(node)

    expect(await stored()).toHaveLength(1)
  })

  test('the queue holds 10,000 events, and the log says how many more there were', async () => {
    const { audit, queries, warnings, enqueue, stored } = await open()
    enqueue(10_003)
    await audit.close()

    expect(await lastSequence(queries)).toBe(10_001)
    const [gap] = await stored(DROPPED)
    expect(gap.debugContext.debugData).toMatchObject({ overflow: 3, anonymous: 0 })
    expect(warnings).toEqual([expect.stringContaining('3 events that found its queue full')])
  })

  test('600 anonymous failures a minute are kept, the rest are counted, and others still get in', async () => {
    const { audit, clock, enqueue, stored } = await open()
    enqueue(20_000, { anonymous: true })
    enqueue(5)
    await audit.flush()
    expect(await stored()).toHaveLength(605)

    clock.time += 60_000
    enqueue(1, { anonymous: true })
    await audit.flush()
    expect(await stored()).toHaveLength(606)
    expect(await stored(DROPPED)).toMatchObject([
      { debugContext: { debugData: { anonymous: 19_400 } } },
    ])
  })
})
