import { expect, test } from 'vitest'
import { useConsole } from '../support/console.ts'
import { ADA, example, SERVICE } from '../support/example.ts'

const config = example((config) => {
  const server = config.authorizationServers[0]
  const machines = { name: 'Machines', grantTypes: ['client_credentials'] }
  const people = { name: 'People', grantTypes: ['authorization_code'] }
  server.policies = [
    { name: 'Listed', clients: config.clients.map(({ id }) => id), rules: [machines, people] },
  ]
  config.authorizationServers = [server]
  config.clients.push({
    id: 'stray',
    name: 'Stray app',
    type: 'spa',
    redirectUris: ['http://localhost:1/'],
    assignments: { users: [], groups: [] },
  })
})
const { grantor, admin } = useConsole(config)

async function totals(period) {
  const { text } = await admin.open(`/admin?period=${period}`)
  return [...text.matchAll(/class="chart-total">(\d+)</g)].map(([, total]) => Number(total))
}

test('the overview names what needs attention, and nothing else', async () => {
  const { text } = await admin.open('/admin')
  const list = /class="concerns">(.*?)<\/ul>/s.exec(text)[1]
  expect([...list.matchAll(/class="row-title"[^>]*><bdi>(.*?)</g)].map(([, line]) => line)).toEqual(
    [
      'The administrator root@example.com has no second factor',
      'No policy admits legacy',
      'No policy admits Stray app',
      'No policy admits tv',
      'Nobody can sign in to Stray app',
    ],
  )
})

test('the charts count sign-ins, tokens and refusals within their period', async () => {
  await grantor.at().tokens({ user: ADA })
  await grantor.at().clientCredentials(SERVICE, 'weather:read')
  await grantor.at().clientCredentials(SERVICE, 'no-such-scope')
  expect(await totals('day')).toEqual([2, 2, 1])

  grantor.advance('3d')
  await admin.signIn()
  expect(await totals('day')).toEqual([1, 0, 0])
  grantor.advance('10d')
  await admin.signIn()
  expect(await totals('week')).toEqual([1, 0, 0])
  expect(await totals('month')).toEqual([4, 2, 1])
})
