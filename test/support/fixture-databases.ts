import { copyFileSync, readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { createLocalJWKSet, decodeJwt, jwtVerify } from 'jose'
import pg from 'pg'
import { expect } from 'vitest'
import { activity, outcome } from './back-channel.ts'
import { workingFolder } from './command.ts'
import { runHere } from './command-here.ts'
import { totpCode } from './factors.ts'
import { FakeNetwork } from './fake-network.ts'
import { startGrantor } from './grantor.ts'
import { Api } from './management.ts'
import { send, UserAgent } from './user-agent.ts'
import { walk } from './walk.ts'
import { readIn } from './written-config.ts'

const FOLDER = join(import.meta.dirname, '../fixtures/databases')

export const GENERATIONS = readdirSync(FOLDER).filter((name) => name.startsWith('schema-'))

/** A committed database, and what its people and apps held when it was made. */
export function fixtureDatabase(generation, kind) {
  const file = join(FOLDER, generation, kind === 'sqlite' ? 'sqlite.db' : 'postgres.sql')
  const held = JSON.parse(readFileSync(join(FOLDER, generation, `${kind}.json`), 'utf8'))

  async function loadInto(location) {
    if (kind === 'sqlite') return copyFileSync(file, location.file)
    const client = new pg.Client(location.url)
    await client.connect()
    await client.query(readFileSync(file, 'utf8')).finally(() => client.end())
  }
  return { file, held, loadInto }
}

/** Starts a server on the storage, at the time when the fixture was made, and uses all of it. */
export async function expectToWork({ location, flags }, held) {
  // A code of an authenticator app is good once, and the maker has used that of its own moment.
  const clock = { now: () => held.madeAt + 30_000 }
  const network = Object.assign(new FakeNetwork(), { lookUp: () => [] })
  const options = { location, url: held.url, secret: held.masterSecret, clock, network }
  const grantor = await startGrantor({}, { ...options, configure: async () => {} })
  Object.assign(grantor, clock)

  const past = await grantor.events({ until: held.madeAt + 1 })
  expect(past.map(({ eventType }) => eventType)).toContain('user.session.start')
  await expectTokensToHold(grantor, held)
  await expectSignIns(grantor, held)
  expect((await grantor.events()).at(-1).published).toBe(new Date(clock.now()).toISOString())

  const folder = workingFolder()
  await runHere(['export', folder, ...flags], { env: { GRANTOR_SECRET: held.masterSecret } })
  for (const secret of held.secrets) expect(readIn(folder, '.env')).toContain(secret)
}

async function expectTokensToHold(grantor, { app, service, tokens, revoked, apiToken }) {
  const issuer = grantor.at()
  const keys = createLocalJWKSet((await send(`${issuer.base}/keys`)).body)
  await jwtVerify(tokens.access_token, keys, { currentDate: new Date(grantor.now()) })
  expect(await activity(issuer, service, tokens.access_token, revoked)).toEqual([true, false])
  expect(outcome(await issuer.refresh(app, tokens.refresh_token))).toBe('200')
  expect(outcome(await issuer.clientCredentials(service, 'weather:read'))).toBe('200')
  // Schema 5 has no table for them.
  if (!apiToken) return
  expect((await new Api(grantor, `SSWS ${apiToken}`).get('/users')).status).toBe(200)
}

async function expectSignIns(grantor, { app, user, cookies, tokens }) {
  const browser = Object.assign(new UserAgent(), { cookies: new Map(cookies) })
  const silent = { client: app, browser, prompt: 'none', scope: 'openid photos:read' }
  const { id_token } = await grantor.at().tokens(silent)
  expect(decodeJwt(id_token).sub).toBe(decodeJwt(tokens.id_token).sub)

  const signIn = await walk(grantor, user, { client: app })
  await signIn.submit({ code: totpCode(grantor, user.totpSecret) })
  expect((await signIn.claims()).amr).toEqual(['pwd', 'otp', 'mfa'])
}
