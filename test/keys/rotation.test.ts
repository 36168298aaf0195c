import { describe, expect, test } from 'vitest'
import { activity } from '../support/back-channel.ts'
import { machineToken, OFFLINE, smallExample } from '../support/cluster-example.ts'
import { commandsFor, runHere } from '../support/command-here.ts'
import { SERVICE, WEB_APP } from '../support/example.ts'
import { kidIn } from '../support/jwts.ts'
import { startManagedGrantor } from '../support/management.ts'
import { send } from '../support/user-agent.ts'

async function start(settings = {}) {
  const { grantor, api } = await startManagedGrantor(smallExample(settings))
  return {
    grantor,
    api,
    ...commandsFor(grantor),
    token: async () => (await machineToken(grantor)).body.access_token,
    active: (...tokens) => activity(grantor.at(), SERVICE, ...tokens),
    async published(id = 'default') {
      return (await send(`${grantor.at(id).base}/keys`)).body.keys.map((key) => key.kid)
    },
    async later(duration) {
      grantor.advance(duration)
      await grantor.rotateDueKeys()
    },
    async events(name) {
      return (await grantor.events()).filter(({ eventType }) => eventType.endsWith(name))
    },
  }
}

describe('by itself', () => {
  test('the next key signs after 90 days, and the old one is published for a day more', async () => {
    const { grantor, published, token, active, later, events } = await start()
    const [first, second] = await published()
    await later('89d23h59m')
    const last = await token()
    expect(kidIn(last)).toBe(first)

    grantor.advance('1m')
    await Promise.all([grantor.rotateDueKeys(), grantor.rotateDueKeys(), grantor.rotateDueKeys()])
    expect(await events('key.rollover')).toMatchObject([{ actor: { id: 'grantor' } }])
    expect(kidIn(await token())).toBe(second)
    expect(await active(last)).toEqual([true])
    await later('1d4m')
    expect(await published()).toEqual([second, expect.any(String), first])
    await later('1m')
    expect(await published()).not.toContain(first)
  })

  test('the period can be set, for the org server too, or be manual', async () => {
    const settings = { orgServer: { keyRotation: '7d' }, server: { keyRotation: 'manual' } }
    const { published, later } = await start(settings)
    const [org, own] = [await published('org'), await published()]
    await later('7d')
    expect((await published('org'))[0]).toBe(org[1])
    await later('1000d')
    expect(await published()).toEqual(own)
  })

  test('a rotation that is due waits until verifiers have had time to fetch the next key', async () => {
    const { grantor, api, published, later } = await start()
    const [first, second] = await published()
    grantor.advance('90d')
    await api.ok('DELETE', `/signing-keys/${second}`)
    await later('0s')
    await later('1h4m')
    const [signing, next] = await published()
    expect(signing).toBe(first)
    await later('1m')
    expect((await published())[0]).toBe(next)
  })

  test('a retired key has no private half, and is removed after a year', async () => {
    const { grantor, published, later } = await start()
    const [first] = await published()
    const stored = grantor.queries.selectFrom('signing_keys').selectAll().where('kid', '=', first)
    await later('90d')
    grantor.advance('365d')
    await grantor.sweep()
    expect(await stored.execute()).toMatchObject([{ sealed_private_key: '' }])
    grantor.advance('2d')
    await grantor.sweep()
    expect(await stored.execute()).toEqual([])
  })
})

describe('grantor keys', () => {
  test('list shows the keys of all servers or of one, from a server or its database', async () => {
    const { grantor, json, ok, cli, published } = await start()
    const keys = await json('keys list')
    expect(keys.map(({ server, status }) => `${server} ${status}`)).toEqual([
      'org ACTIVE',
      'org NEXT',
      'default ACTIVE',
      'default NEXT',
    ])
    expect(keys.map(({ kid }) => kid)).toEqual([
      ...(await published('org')),
      ...(await published()),
    ])
    expect(Date.parse(keys[2].signsUntil) - Date.parse(keys[2].signsFrom)).toBe(90 * 86_400_000)
    expect(keys[3].signsFrom).toBe(keys[2].signsUntil)

    const direct = await runHere(['keys', 'list', '--json', ...grantor.storage.flags])
    expect(JSON.parse(direct.stdout)).toEqual(keys)
    expect(await ok('keys list --server org')).toMatch(/^.*SERVER +KID.*\n(org .*RS256.*\n){2}$/)
    expect((await cli('keys list --server nope')).stderr).toContain('nope')
  })

  test('rotate refuses a key that verifiers may lack, for all servers or none, unless forced', async () => {
    const { grantor, json, cli, published, token, active } = await start()
    const [earlier, org, [, second]] = [await token(), await published('org'), await published()]
    const [signing, third, retired] = await json('keys rotate --server default')
    expect([signing.kid, retired.kid]).toEqual([second, kidIn(earlier)])
    expect(await active(earlier)).toEqual([true])

    const refused = await cli('keys rotate')
    expect(refused.code).toBe(1)
    expect(refused.stderr).toMatch(/may not have the next key of default yet. Rotate after 2\d+-/)
    expect(await published('org')).toEqual(org)

    await json('keys rotate --server default --force')
    expect(kidIn(await token())).toBe(third.kid)
    grantor.advance('1h5m')
    await json('keys rotate')
    expect((await published('org'))[0]).toBe(org[1])
  })

  test('drop voids what a key signed at once, and refresh tokens get new ones', async () => {
    const { grantor, cli, json, published, active, events } = await start()
    const tokens = await grantor.at().tokens({ scope: OFFLINE })
    const [first, second] = await published()
    expect((await cli(`keys drop --kid ${first}`)).stderr).toContain('Add --yes')
    expect(await active(tokens.access_token)).toEqual([true])

    const left = await json(`keys drop --kid ${first} --yes`)
    expect(left.map(({ kid }) => kid)).toEqual([second, expect.any(String)])
    expect(await published()).not.toContain(first)
    expect(await active(tokens.access_token)).toEqual([false])
    expect((await grantor.at().userinfo(tokens.access_token)).status).toBe(401)
    const renewed = await grantor.at().refresh(WEB_APP, tokens.refresh_token)
    expect(kidIn(renewed.body.access_token)).toBe(second)
    expect((await events('key.drop'))[0].debugContext.debugData.kids).toContain(first)
  })

  test('drop takes a retired key alone, or all keys of a server', async () => {
    const { json, published, token, active } = await start()
    const [old, org] = [await token(), await published('org')]
    await json('keys rotate --server default')
    const recent = await token()
    await json(`keys drop --kid ${kidIn(old)} --yes`)
    expect(await active(old, recent)).toEqual([false, true])

    const before = await published()
    await json('keys drop --all --server default --yes')
    expect((await published()).filter((kid) => before.includes(kid))).toEqual([])
    expect(await active(recent, await token())).toEqual([false, true])
    expect(await published('org')).toEqual(org)
  })

  test('drop needs a key that exists, and a token that may write', async () => {
    const { cli, ok, api, published } = await start()
    const before = await published()
    expect((await cli('keys drop --yes')).stderr).toContain('--kid, or --all')
    expect((await cli('keys drop --kid -nope --yes')).stderr).toContain('no key "-nope"')
    expect((await cli(`keys drop --kid ${before[0]} --all --yes`)).code).toBe(2)
    expect((await api.delete('/signing-keys/nope')).status).toBe(404)
    expect((await api.post('/signing-keys/lifecycle/dropAll', { sever: 'org' })).status).toBe(400)

    const token = (await ok('api-tokens add Reader')).trim()
    expect((await cli('keys drop --all --yes', { token })).stderr).toContain('read-only')
    expect((await cli('keys rotate', { token })).stderr).toContain('read-only')
    expect(await published()).toEqual(before)
  })
})
