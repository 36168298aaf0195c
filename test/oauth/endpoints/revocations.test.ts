import { decodeJwt, decodeProtectedHeader } from 'jose'
import { describe, expect, test } from 'vitest'
import { BEN, byId, example, SERVICE, SPA, WEB_APP } from '../../support/example.ts'
import { startGrantor, useGrantor } from '../../support/grantor.ts'
import { send } from '../../support/user-agent.ts'

const API = { id: 'api', type: 'service', secret: 'api-test-secret-0123456789abcdef' }
const withApi = (edit = (_config) => {}) =>
  example((config) => {
    config.clients.push(API)
    edit(config)
  })

const read = async (issuer, cursor) => (await issuer.post('revocations', API, { cursor })).body

async function isInFeed(issuer, token) {
  const { revoked } = await read(issuer)
  return revoked.some((entry) => decodeJwt(token).jti.startsWith(entry.jti_prefix))
}

describe('the feed', () => {
  const grantor = useGrantor(withApi())
  const machineToken = async (issuer = grantor.at()) =>
    (await issuer.clientCredentials(SERVICE, 'weather:read')).body.access_token

  test('is named in discovery', async () => {
    const { body } = await send(`${grantor.at().issuer}/.well-known/openid-configuration`)

    expect(body.revocation_feed_endpoint).toBe(`${grantor.at().base}/revocations`)
  })

  test.each([
    ['nobody', undefined],
    ['a public client', SPA],
    ['a wrong secret', { ...API, secret: 'wrong' }],
  ])('refuses %s', async (_name, client) => {
    const { status, body } = await grantor.at().post('revocations', client, {})

    expect([status, body.error]).toEqual([401, 'invalid_client'])
  })

  test("gives the server's time and the keys that are valid, and is not logged", async () => {
    const token = await machineToken()
    const response = await grantor.at().post('revocations', API, {})

    expect(response.body).toMatchObject({
      more: false,
      now: Math.floor(grantor.now() / 1000),
      kids: [decodeProtectedHeader(token).kid],
    })
    expect(response.headers.get('cache-control')).toContain('no-store')
    expect(grantor.logOf(response)).toBeUndefined()
  })

  test('gives each revocation once to a follower, and only at its own server', async () => {
    const [token, sibling] = [await machineToken(), await machineToken()]
    const before = await read(grantor.at())
    await grantor.at().post('revoke', SERVICE, { token })

    const after = await read(grantor.at(), before.cursor)
    const { jti, exp } = decodeJwt(token)
    expect(after.revoked).toEqual([{ jti_prefix: jti, exp }])
    expect((await read(grantor.at(), after.cursor)).revoked).toEqual([])
    expect(await isInFeed(grantor.at(), sibling)).toBe(false)
    expect(await isInFeed(grantor.at('modern'), token)).toBe(false)
  })

  test.each(['nonsense', '1.of-another-database', '999999.beyond-the-end', '9'.repeat(400)])(
    'starts from the beginning for the cursor %#',
    async (cursor) => {
      await grantor.at().post('revoke', SERVICE, { token: await machineToken() })

      const { revoked } = await read(grantor.at(), cursor)
      expect(revoked).not.toEqual([])
      expect(revoked).toEqual((await read(grantor.at())).revoked)
    },
  )

  test('has the access tokens of a revoked refresh token and of a reused code', async () => {
    const issuer = grantor.at()
    const tokens = await issuer.tokens({ scope: 'openid offline_access' })
    const { redeem } = await issuer.authorize()
    const fromCode = (await redeem()).body.access_token
    expect(await isInFeed(issuer, tokens.access_token)).toBe(false)

    await issuer.post('revoke', WEB_APP, { token: tokens.refresh_token })
    expect(await isInFeed(issuer, tokens.access_token)).toBe(true)
    expect(await isInFeed(issuer, fromCode)).toBe(false)

    await redeem()
    expect(await isInFeed(issuer, fromCode)).toBe(true)
  })

  test("has a suspended user's and a deactivated client's tokens, and no others", async () => {
    const issuer = grantor.at()
    const [ada, ben] = [await issuer.tokens(), await issuer.tokens({ user: BEN })]
    const machine = await machineToken(grantor.at('modern'))

    await grantor.apply(
      withApi((config) => {
        config.users[1].status = 'suspended'
        byId(config.clients, SERVICE.id).status = 'inactive'
      }),
    )
    await grantor.apply(withApi())

    expect(await isInFeed(issuer, ben.access_token)).toBe(true)
    expect(await isInFeed(grantor.at('modern'), machine)).toBe(true)
    expect(await isInFeed(issuer, ada.access_token)).toBe(false)
    expect(await isInFeed(issuer, await machineToken())).toBe(false)
  })
})

test('a long feed comes in pages, and is swept once its tokens have expired', async () => {
  const grantor = await startGrantor(withApi())
  await grantor.at().tokens()
  const grant = await grantor.queries.selectFrom('grants').selectAll().executeTakeFirstOrThrow()
  const copies = Array.from({ length: 1100 }, (_, index) => {
    return { ...grant, id: `oar${String(index).padStart(17, '0')}` }
  })
  await grantor.queries.insertInto('grants').values(copies).execute()
  await grantor.apply(withApi((config) => config.users.shift()))

  const first = await read(grantor.at())
  const second = await read(grantor.at(), first.cursor)
  expect([first.more, second.more]).toEqual([true, false])
  expect(new Set([...first.revoked, ...second.revoked].map((entry) => entry.jti_prefix)).size).toBe(
    1101,
  )

  grantor.advance('25h')
  await grantor.sweep()
  expect(await read(grantor.at(), second.cursor)).toMatchObject({ revoked: [], more: false })
})
