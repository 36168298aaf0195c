import { expect, test } from 'vitest'
import { ADMIN, useConsole } from '../support/console.ts'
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
const { grantor, api, admin } = useConsole(config)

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

test('each thing that needs attention leads to a page', async () => {
  const list = /class="concerns">(.*?)<\/ul>/s.exec((await admin.open('/admin')).text)[1]
  const pages = [...list.matchAll(/href="([^"]*)"/g)].map(([, path]) => admin.open(path))

  expect((await Promise.all(pages)).map(({ status }) => status)).toEqual([200, 200, 200, 200, 200])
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

test('a key is due when no node has rotated it in time, or its rotation is manual and it is old', async () => {
  const concerns = async () => {
    await admin.signIn()
    const { text } = await admin.open('/admin')
    return [...text.matchAll(/The signing key of .*? is due.*?and (.*?)\. Run (.*?)\./gs)].map(
      ([, reason, command]) => `${reason}: ${command}`,
    )
  }
  const rotating = (keyRotation) => {
    const authorizationServers = [{ id: 'default', keyRotation }]
    const secondFactor = { requiredForAdministrators: false }
    return grantor.apply({ users: [ADMIN], secondFactor, authorizationServers })
  }
  await api.ok('POST', '/signing-keys/lifecycle/rotate', { server: 'default' })
  await rotating('30d')
  grantor.advance('30d')
  expect(await concerns()).toEqual([])
  grantor.advance('1d')
  const command = 'grantor keys rotate --server default'
  expect(await concerns()).toEqual([`no node has rotated it; their logs say why: ${command}`])

  await rotating('manual')
  expect(await concerns()).toEqual([])
  grantor.advance('59d')
  expect(await concerns()).toEqual([`its rotation is manual: ${command}`])
  await api.ok('POST', '/signing-keys/lifecycle/rotate', { server: 'default' })
  expect(await concerns()).toEqual([])
})
