import { beforeAll, expect, test } from 'vitest'
import { GRANTOR_PARTY } from '../../src/audit/event.ts'
import { displayMessage, eventTypesSaying } from '../../src/audit/event-types.ts'
import { FAMILIES } from '../../src/console/audit/search.ts'
import { ADMIN, useConsole } from '../support/console.ts'
import { ADA, example, SERVICE } from '../support/example.ts'

const { grantor, api, admin } = useConsole(example())

const titlesOn = ({ text }) =>
  [...text.matchAll(/class="row-title"[^>]*><bdi>(.*?)</g)].map(([, title]) => title)
const open = (query) => admin.open(`/admin/audit?${new URLSearchParams(query)}`)
const titles = async (query) => titlesOn(await open(query))
const nextOf = ({ text }) => /href="([^"]*)">Next page/.exec(text)?.[1].replaceAll('&amp;', '&')
const minute = () => new Date(grantor.now()).toISOString().slice(0, 16)

const GRANTED = displayMessage('token.grant.access_token')
const REFUSED = displayMessage('token.grant')
let start
let middle
let refusal

beforeAll(async () => {
  grantor.advance('2m')
  start = minute()
  await grantor.at().clientCredentials(SERVICE, 'weather:read')
  refusal = await grantor.at().clientCredentials(SERVICE, 'no-such-scope')
  grantor.advance('2m')
  middle = minute()
  await api.ok('POST', '/groups', { profile: { name: '100% Élite' } })
})

test('each filter narrows the list, which is newest first', async () => {
  const since = (query) => titles({ since: start, ...query })

  expect(await since({})).toEqual(['Create group', REFUSED, GRANTED])
  expect(await since({ until: middle })).toEqual([REFUSED, GRANTED])
  expect(await since({ outcome: 'FAILURE' })).toEqual([REFUSED])
  expect(await since({ type: 'tokens', outcome: 'SUCCESS' })).toEqual([GRANTED])
  expect(await since({ type: 'group.lifecycle' })).toEqual(['Create group'])
  expect(await since({ party: SERVICE.id })).toEqual([REFUSED, GRANTED])
  expect(await since({ party: '100% Élite' })).toEqual(['Create group'])
  expect(await since({ q: 'élite 100%' })).toEqual(['Create group'])
  expect(await since({ q: refusal.requestId })).toEqual([REFUSED])
  expect((await open({ q: "'%_ nowhere" })).text).toContain('No events match')
})

test('a login finds its user as actor and as target, in any letter case', async () => {
  const found = await titles({ party: ADMIN.login.toUpperCase() })

  expect(found).toEqual(expect.arrayContaining(['User sign-in', 'Create user']))
  expect(await titles({ party: ADA.login, type: 'sign-ins' })).toEqual([])
})

test('every type of event belongs to a family', () => {
  const starts = FAMILIES.flatMap((family) => family.starts)
  const strays = eventTypesSaying('').filter(
    (type) => !starts.some((start) => type.startsWith(start)),
  )

  expect(strays).toEqual([])
})

test.each([
  [{ since: 'yesterday' }, 'Must be a date and a time'],
  [{ since: '2026-02-30T10:00' }, 'Must be a date and a time'],
  [{ since: '2026-02-02T10:00', until: '2026-02-01T10:00' }, 'Must be after the start.'],
  [{ outcome: 'maybe' }, 'is not valid here'],
  [{ q: 'a b c d e f g h i j k' }, 'Must have at most 10 words.'],
])('%j marks its field and lists nothing', async (query, message) => {
  const page = await open(query)

  expect(page.text).toContain(message)
  expect(page.text).toMatch(
    new RegExp(`name="${Object.keys(query).at(-1)}"[^>]* aria-invalid="true"`),
  )
  expect(titlesOn(page)).toEqual([])
})

test("a refused request's page begins with its cause", async () => {
  const { text } = await admin.open(`/admin/audit/requests/${refusal.requestId}`)
  const [upFront] = /Why it failed.*?<\/section>/s.exec(text)

  expect(upFront).toContain('no-such-scope')
  expect(upFront).toContain('invalid_scope')
  expect(text).toContain(`href="/admin/apps/${SERVICE.id}"`)
})

test('the list and a request with many events are paged, and keep their filters', async () => {
  const { audit } = grantor.server.services
  for (let count = 0; count < 60; count += 1) {
    audit.enqueue({ type: 'system.settings.update', actor: GRANTOR_PARTY }, { requestId: 'many' })
  }
  const eventsOn = ({ text }) => text.match(/<summary>As JSON/g)

  for (const [first, itemsOn] of [
    [await open({ since: start, type: 'administration' }), titlesOn],
    [await admin.open('/admin/audit/requests/many'), eventsOn],
  ]) {
    const second = await admin.open(nextOf(first))
    expect([itemsOn(first).length, itemsOn(second).length, nextOf(second)]).toEqual([
      50,
      10,
      undefined,
    ])
  }
})
