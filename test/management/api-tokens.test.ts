import { describe, expect, test } from 'vitest'
import { dumpTables } from '../support/dump.ts'
import { refusalOf, startManagedGrantor, useManagedGrantor } from '../support/management.ts'

const ROOT = { id: 'root', login: 'root@example.com', admin: true }
const OTHER = { id: 'other', login: 'other@example.com', admin: true }
const PLAIN = { id: 'plain', login: 'plain@example.com', groups: ['Admin'] }

async function tokenOf(api, fields = {}) {
  const made = await api.ok('POST', '/api-tokens', { name: 'CI', access: 'full', ...fields })
  return { ...made, api: api.as(`SSWS ${made.token}`) }
}

describe('an API token', () => {
  const { grantor, api } = useManagedGrantor({ users: [ROOT, OTHER, PLAIN] })

  test('is shown once, and only its hash is stored', async () => {
    const { id, token } = await tokenOf(api)

    const shown = await api.get(`/api-tokens/${id}`)
    expect(shown.body).toMatchObject({ name: 'CI', access: 'full', userId: null, lastUsed: null })
    expect(shown.text + (await api.get('/api-tokens')).text).not.toContain(token)
    await grantor.events()
    expect(JSON.stringify(await dumpTables(grantor.queries))).not.toContain(token)
  })

  test('is read-only unless asked otherwise, and notes its last use', async () => {
    const reader = await tokenOf(api, { access: undefined })

    const { body } = await reader.api.get(`/api-tokens/${reader.id}`)
    expect(body.lastUsed).toBe(new Date(grantor.now()).toISOString())
    expect(refusalOf(await reader.api.post('/api-tokens', { name: 'x' }))).toMatch(
      /^403 E0000006 .*read-only/,
    )
  })

  test.each(['by its id', 'by itself'])('stops working when revoked %s', async (how) => {
    const made = await tokenOf(api)
    expect((await made.api.get('/api-tokens')).status).toBe(200)

    if (how === 'by itself') await made.api.ok('DELETE', '/api-tokens/current')
    else await api.ok('DELETE', `/api-tokens/${made.id}`)

    expect(refusalOf(await made.api.get('/api-tokens'))).toMatch(/^401 E0000011/)
    expect(refusalOf(await api.delete(`/api-tokens/${made.id}`))).toMatch(/^404 E0000007/)
  })

  test("acts in its owner's name, and makes tokens for nobody else", async () => {
    const owned = await tokenOf(api, { userId: ROOT.id })
    const child = await owned.api.post('/api-tokens', { name: 'Child' })

    expect(child.body.userId).toBe(ROOT.id)
    expect(await grantor.events({ requestId: child.requestId })).toMatchObject([
      { eventType: 'system.api_token.create', actor: { alternateId: ROOT.login } },
    ])
    const stolen = await owned.api.post('/api-tokens', { name: 'x', userId: OTHER.id })
    expect(refusalOf(stolen)).toMatch(/^403 E0000006/)
  })

  test.each([
    [{}, 'name: This key is missing.'],
    [{ name: 'x', access: 'all' }, 'access: "all" is not valid here'],
    [{ name: 'x', network: { connection: 'ZONE' } }, 'network: Grantor does not implement this.'],
    [{ name: 'x', userId: PLAIN.id }, 'Only an administrator can own'],
    [{ name: 'x', userId: 'nobody' }, 'Only an administrator can own'],
  ])('is refused for %j', async (body, cause) => {
    const refusal = refusalOf(await api.post('/api-tokens', body))

    expect(refusal).toMatch(/^400 E0000001/)
    expect(refusal).toContain(cause)
  })
})

test('a token rests while its owner is suspended, and ends with their rights', async () => {
  const { grantor, api } = await startManagedGrantor({ users: [ROOT] })
  const owned = await tokenOf(api, { userId: ROOT.id })
  const statusWith = async (changes) => {
    await grantor.apply({ users: [{ ...ROOT, ...changes }] })
    return (await owned.api.get('/api-tokens')).status
  }

  expect(await statusWith({ status: 'suspended' })).toBe(401)
  expect(await statusWith({})).toBe(200)
  expect(await statusWith({ admin: false })).toBe(401)
  expect(await statusWith({})).toBe(401)
})
