import { calculateJwkThumbprint, createLocalJWKSet, jwtVerify } from 'jose'
import { expect, test } from 'vitest'
import { PORTAL, quickExample } from '../../support/back-channel.ts'
import { useGrantor } from '../../support/grantor.ts'
import { send, UserAgent } from '../../support/user-agent.ts'

const grantor = useGrantor(quickExample())
const browser = new UserAgent()

const keySet = async (id, query = '') => (await send(`${grantor.at(id).base}/keys${query}`)).body
const base64url = (length) => expect.stringMatching(new RegExp(`^[\\w-]{${length}}$`))

test("an RS256 server publishes two 2048-bit keys, with Okta's members and no others", async () => {
  const key = { kty: 'RSA', alg: 'RS256', kid: base64url(43), use: 'sig', e: 'AQAB' }
  const published = { ...key, n: base64url(342) }

  expect(await keySet('org')).toEqual({ keys: [published, published] })
})

test('an ES256 server publishes two P-256 keys, without their private part', async () => {
  const key = { kty: 'EC', alg: 'ES256', kid: base64url(43), use: 'sig', crv: 'P-256' }
  const published = { ...key, x: base64url(43), y: base64url(43) }

  expect(await keySet('modern')).toEqual({ keys: [published, published] })
})

test('each key belongs to one server, and its id is its thumbprint', async () => {
  const sets = await Promise.all(['org', 'default', 'payroll', 'modern'].map((id) => keySet(id)))
  const keys = sets.flatMap((set) => set.keys)

  expect(new Set(keys.map((key) => key.kid)).size).toBe(8)
  for (const key of keys) expect(key.kid).toBe(await calculateJwkThumbprint(key))
})

test.each([
  ['org', 'default'],
  ['default', 'modern'],
  ['modern', 'default'],
])('the tokens of %s verify with its keys, and not with those of %s', async (id, otherId) => {
  const tokens = await grantor.at(id).tokens({ client: PORTAL, browser })
  const own = createLocalJWKSet(await keySet(id))
  const foreign = createLocalJWKSet(await keySet(otherId))

  for (const token of [tokens.access_token, tokens.id_token]) {
    expect((await jwtVerify(token, own)).payload.iss).toBe(grantor.at(id).issuer)
    await expect(jwtVerify(token, foreign)).rejects.toThrow('no applicable key')
  }
})

test('the client_id that SDKs append changes nothing', async () => {
  expect(await keySet('default', '?client_id=anything')).toEqual(await keySet('default'))
})

test('the keys may be cached', async () => {
  const { headers } = await send(`${grantor.at().base}/keys`)

  expect(headers.get('cache-control')).toMatch(/^max-age=[1-9]\d*, must-revalidate$/)
})
