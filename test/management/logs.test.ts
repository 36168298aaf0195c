import okta from '@okta/okta-sdk-nodejs'
import { sql } from 'kysely'
import { beforeAll, describe, expect, test } from 'vitest'
import { API_TOKEN, refusalOf, useManagedGrantor } from '../support/management.ts'

const ADA = { type: 'User', id: '00uAdaAdaAdaAdaAdaAd', alternateId: 'ada@example.com' }
const ZOE = { type: 'User', id: 'zoe', displayName: 'ZOË "100%" O_Neil' }
const APP = { type: 'PublicClientApp', id: 'app' }
const EVENTS = {
  start: { type: 'user.session.start', actor: ADA, targets: [APP], facts: { tries: 3 } },
  failed: { type: 'user.session.start', actor: ZOE, failure: 'invalid_grant' },
  token: { type: 'app.oauth2.as.token.grant.access_token', actor: APP, targets: [ADA] },
  suspend: { type: 'user.lifecycle.suspend', actor: ADA, targets: [ZOE] },
}

const iso = (time) => new Date(time).toISOString()
const namesOf = (events) => events.map(({ transaction }) => transaction.id).join(' ')

describe('the System Log', () => {
  const { grantor, api } = useManagedGrantor()
  const times = {}
  const record = (requestId, event = EVENTS.start) =>
    grantor.server.services.audit.enqueue(event, { requestId, address: '192.0.2.7' })
  const get = (query) => api.get(`/logs?${new URLSearchParams(query)}`)

  beforeAll(() => {
    record('old')
    grantor.advance('8d')
    for (const [name, event] of Object.entries(EVENTS)) {
      times[name] = iso(grantor.now())
      record(name, event)
      grantor.advance('1m')
    }
  })

  test.each([
    ['eventType eq "user.session.start"', 'start failed'],
    ['eventType eq "USER.session.start"', ''],
    ['eventType sw "user." and not (outcome.result eq "FAILURE")', 'start suspend'],
    ['outcome.result eq "FAILURE" and outcome.reason co "grant"', 'failed'],
    [`actor.id eq "${ADA.id}"`, 'start suspend'],
    ['actor.id eq "zoe" or target.id eq "zoe"', 'failed suspend'],
    ['actor.id ne "zoe" and client.id eq "app"', 'start token'],
    ['target.displayName co "\\"100%\\" O_N"', 'suspend'],
    ['severity eq "WARN" or target.alternateId ew "example.com"', 'failed token'],
    ['debugContext.debugData.tries ge 3', 'start'],
    ['debugContext.debugData.requestId eq "token" and client.ipAddress eq "192.0.2.7"', 'token'],
    ['outcome.reason pr', 'failed'],
  ])('filter %s', async (filter, names) => {
    expect(namesOf((await get({ filter })).body)).toBe(names)
  })

  test.each([
    ['ADA@example sign-in', 'start'],
    ['zoë', 'failed suspend'],
    ['"100%" failure', 'failed'],
    ['granted', 'token'],
    ['a_a', ''],
    ['alternateId', ''],
  ])('q %s', async (q, names) => {
    expect(namesOf((await get({ q })).body)).toBe(names)
  })

  test('is bounded by since and until, pages both ways, and then ends', async () => {
    const bounds = `since=${times.failed}&until=${iso(grantor.now())}&limit=2`
    expect(namesOf(await api.all(`/logs?${bounds}`))).toBe('failed token suspend')
    const newestFirst = await api.all(`/logs?${bounds}&sortOrder=DESCENDING`)
    expect(namesOf(newestFirst)).toBe('suspend token failed')

    const whole = await get({ until: times.token, limit: 2 })
    expect([namesOf(whole.body), whole.next]).toEqual(['start failed', undefined])
    expect(namesOf((await get({ since: '2001-01-01', q: '192.0.2.7', limit: 1 })).body)).toBe('old')
  })

  test("Okta's SDK pages through it", async () => {
    const { systemLogApi } = new okta.Client({ orgUrl: grantor.url, token: API_TOKEN })
    const events = []
    const query = { limit: 3, sortOrder: 'DESCENDING', since: times.start }
    for await (const event of await systemLogApi.listLogEvents(query)) events.push(event)
    expect(namesOf(events)).toBe('suspend token failed start')
  })

  test.each([
    [{ since: 'yesterday' }, 'E0000001 .*since'],
    [{ since: '2030-01-02', until: '2030-01-01' }, 'E0000001 .*until'],
    [{ after: '1e9' }, 'E0000001 .*after'],
    [{ sortOrder: 'UP' }, 'E0000001 .*sortOrder'],
    [{ q: 'a '.repeat(11) }, 'E0000001 .*10 words'],
    [{ filter: 'event_type eq "x"' }, 'E0000031 .*event_type'],
    [{ filter: 'eventType eq' }, 'E0000031'],
  ])('refuses %j', async (query, problem) => {
    expect(refusalOf(await get(query))).toMatch(new RegExp(`^400 ${problem}`))
  })

  test('polling always has a next link, and misses nothing however late it comes', async () => {
    const first = await get({ filter: 'actor.id eq "zoe"' })
    const empty = await api.get(first.next)
    expect([namesOf(first.body), namesOf(empty.body)]).toEqual(['failed', ''])

    record('later', EVENTS.failed)
    grantor.advance('9d')
    const late = await api.get(empty.next)
    expect(namesOf(late.body)).toBe('later')
    expect((await api.get(late.next)).body).toEqual([])
  })
})

describe('a long log', () => {
  const { grantor, api } = useManagedGrantor()

  test('is searched a stretch at a time, or at once by an index', async () => {
    const { audit } = grantor.server.services
    const body = JSON.stringify({ actor: APP, targets: [], origin: {} })
    audit.enqueue(EVENTS.suspend, { requestId: 'needle' })
    await audit.flush()
    await sql`with recursive counted (n) as (select 1 union all select n + 1 from counted where n < 30000)
      insert into audit_events (uuid, published, event_type, outcome, anonymous, request_id, body)
      select 'u', ${sql.lit(grantor.now())}, 'hay', 'SUCCESS', 0, 'hay', ${body} from counted`.execute(
      grantor.queries,
    )
    const search = (filter) => api.get(`/logs?sortOrder=DESCENDING&filter=${filter}`)

    for (const filter of ['eventType eq "user.lifecycle.suspend"', 'target.id eq "zoe"']) {
      const { body, next } = await search(filter)
      expect([namesOf(body), next]).toEqual(['needle', undefined])
    }
    const stretch = await search('displayMessage eq "Suspend user"')
    expect(stretch.body).toEqual([])
    expect(namesOf((await api.get(stretch.next)).body)).toBe('needle')
  })
})
