import { randomUUID } from 'node:crypto'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { SERVICE } from '../../support/example.ts'
import { policyBody, ruleBody, self, serverBody } from '../../support/managed-servers.ts'
import { useManagedGrantor } from '../../support/management.ts'
import { useQuickPolls } from '../../support/quick-polls.ts'
import { apiOf, startVerifier } from '../../support/verifier.ts'
import { CLIENTS, COMMANDS, CONSENTED_SCOPE } from './commands.ts'
import { ACCESS_LIFETIME, IDLE_TIMEOUT, Model, REFRESH_LIFETIME } from './model.ts'

const SEED = Number(process.env.FUZZ_SEED ?? 1)
const RUNS = Number(process.env.MODEL_RUNS ?? 12)

const CASES = [
  ...['sign-in', 'refused sign-in', 'refresh', 'refused refresh', 'retry', 'reuse', 'revocation'],
  ...['suspend', 'unsuspend', 'withdrawal', 'key rotation', 'wait'],
]

const { grantor, api } = useManagedGrantor({ clients: [SERVICE, ...CLIENTS] })
useQuickPolls()

async function newServer() {
  const body = serverBody({ grantor: { signingAlgorithm: 'ES256' } })
  const server = await api.ok('POST', '/authorizationServers', body)
  const path = self(server)
  const scope = await api.ok('POST', `${path}/scopes`, {
    name: CONSENTED_SCOPE,
    consent: 'REQUIRED',
  })
  const policy = await api.ok('POST', `${path}/policies`, policyBody())
  const token = {
    accessTokenLifetimeMinutes: ACCESS_LIFETIME / 60,
    refreshTokenLifetimeMinutes: REFRESH_LIFETIME / 60,
    refreshTokenWindowMinutes: IDLE_TIMEOUT / 60,
  }
  await api.ok('POST', `${self(policy)}/rules`, ruleBody({}, { actions: { token } }))
  return { path, at: grantor.at(server.id), audience: server.audiences[0], scopeId: scope.id }
}

async function newUser() {
  const [login, password] = [`${randomUUID()}@example.com`, randomUUID()]
  const profile = { login, email: login, firstName: 'Mo', lastName: 'Del' }
  const credentials = { password: { value: password } }
  const { id } = await api.ok('POST', '/users', { profile, credentials })
  return { id, login, password }
}

test('introspection, userinfo and the live verifier agree with the model', {
  timeout: RUNS * 20_000,
}, async () => {
  const server = await newServer()
  const { at, audience } = server
  const { verifier, proxy } = await startVerifier(
    apiOf(grantor, { mode: 'live', issuer: at.issuer, audience }),
  )
  // One poll is sent only after the last was taken in, so this spans a whole one.
  const nextPoll = () => proxy.arrival('revocations').then(() => proxy.arrival('revocations'))
  // The first token starts the polls, and is the only one that needs introspection.
  await verifier.verify(
    (await at.tokens({ client: CLIENTS[0], user: await newUser() })).access_token,
  )

  const real = { ...server, grantor, api, verifier, nextPoll, cases: new Set() }
  const setUp = async () => ({
    model: new Model(),
    real: { ...real, users: [await newUser(), await newUser()] },
  })
  const sequences = fc.commands(COMMANDS, { maxCommands: 40, size: 'max' })
  await fc.assert(
    fc.asyncProperty(sequences, (commands) => fc.asyncModelRun(setUp, commands)),
    { seed: SEED, numRuns: RUNS, unbiased: true },
  )

  expect([...real.cases]).toEqual(expect.arrayContaining(CASES))
  expect(proxy.count('introspect')).toBe(1)
})
