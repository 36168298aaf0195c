import { expect, test } from 'vitest'
import { SWEEP_BATCH, EXPIRING as SWEPT } from '../../src/store/sweep.ts'
import { dumpTables } from '../support/dump.ts'
import { example, WEB_APP } from '../support/example.ts'
import { startGrantor, useGrantor } from '../support/grantor.ts'
import { UserAgent } from '../support/user-agent.ts'

const EXPIRING = [
  'sessions',
  'sign_in_attempts',
  'guess_counters',
  'grants',
  'authorization_codes',
  'refresh_tokens',
  'revoked_tokens',
]

const grantor = useGrantor()

async function tablesWithRows() {
  const dump = await dumpTables(grantor.queries)
  return EXPIRING.filter((name) => dump[name].length > 0)
}

test('a sweep keeps what is live, and in time leaves nothing of abandoned flows', async () => {
  const server = grantor.at()
  const tokens = await server.tokens({ scope: 'openid offline_access' })
  await server.post('revoke', WEB_APP, { token: tokens.access_token })
  const stranger = new UserAgent()
  const page = await stranger.open(server.authorizeUrl(WEB_APP))
  await stranger.signIn(page, { login: 'nobody', password: 'wrong' })

  await grantor.sweep()
  expect(await tablesWithRows()).toEqual(EXPIRING)

  grantor.advance('400d')
  await grantor.sweep()
  expect(await tablesWithRows()).toEqual([])
})

test('every table whose rows expire is swept', async () => {
  const expiring = (await grantor.queries.introspection.getTables())
    .filter(({ columns }) => columns.some(({ name }) => name === 'expires_at'))
    .map(({ name }) => name)
  const withTheirGrantOrClient = ['authorization_codes', 'self_registrations']
  expect(expiring.sort()).toEqual(
    [...SWEPT.map(([name]) => name), ...withTheirGrantOrClient].sort(),
  )
})

test('a sweep goes on past one batch', async () => {
  const row = (_, index) => ({ jti: `token-${index}`, expires_at: grantor.now() - 1 })
  const rows = Array.from({ length: 2 * SWEEP_BATCH + 1 }, row)
  await grantor.queries.insertInto('revoked_tokens').values(rows).execute()
  await grantor.sweep()
  expect(await tablesWithRows()).toEqual([])
})

test('revoking a refresh token that has expired still ends its access token after a sweep', async () => {
  const policies = [{ name: 'All', rules: [{ name: 'Brief', refreshTokenIdleTimeout: '10m' }] }]
  const brief = await startGrantor(
    example((config) => Object.assign(config.authorizationServers[0], { policies })),
  )
  const issuer = brief.at()
  const tokens = await issuer.tokens({ scope: 'openid offline_access' })

  brief.advance('20m')
  await brief.sweep()
  expect((await issuer.introspect(WEB_APP, tokens.access_token)).active).toBe(true)

  await issuer.post('revoke', WEB_APP, { token: tokens.refresh_token })
  expect((await issuer.introspect(WEB_APP, tokens.access_token)).active).toBe(false)
})
