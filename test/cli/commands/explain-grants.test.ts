import { decodeJwt } from 'jose'
import { expect, test, vi } from 'vitest'
import { explain } from '../../../src/cli/commands/explain.ts'
import { quickExample } from '../../support/back-channel.ts'
import { DESK } from '../../support/ciba.ts'
import { run, workingFolder } from '../../support/command.ts'
import { DIRECT, MFA_OTP, STRICT } from '../../support/direct.ts'
import { ADA, BEN, byId, CLEO } from '../../support/example.ts'
import { PUBLIC, serviceClient, TOKEN_EXCHANGE } from '../../support/exchange.ts'
import { startGrantor } from '../../support/grantor.ts'
import {
  assertionXml,
  PARTNER,
  SAML_BEARER,
  signed,
  tradeSaml,
} from '../../support/saml-provider.ts'
import { issuerKey, JWT_BEARER } from '../../support/trusted-issuer.ts'

const grantTypes = [JWT_BEARER, SAML_BEARER, TOKEN_EXCHANGE, 'password']
const API = serviceClient('api', grantTypes, { consent: 'required' })
const { jwks } = await issuerKey()

const CONFIG = quickExample((config) => {
  config.users = [{ login: ADA.login }, { login: BEN.login }]
  config.users.push({ login: CLEO.login, totpSecret: CLEO.totpSecret })
  config.clients.push(
    API,
    { ...DESK, consent: 'required' },
    DIRECT,
    STRICT,
    { ...DIRECT, id: 'second-only', grantTypes: [MFA_OTP] },
    serviceClient('job', grantTypes, PUBLIC),
    serviceClient('phone', grantTypes, { ...PUBLIC, type: 'native' }),
  )
  config.identityProviders = [{ ...PARTNER, logins: [ADA.login], clients: [API.id] }]
  const allow = [
    { client: 'job', claims: { sub: 'deploy' } },
    { client: 'phone', claims: { email: '*' }, loginClaim: 'email' },
  ]
  config.trustedIssuers = [{ name: 'CI', issuer: 'ci', jwks, allow }]
  byId(config.authorizationServers, 'modern').trustedServers = ['org']
})
const folder = () => workingFolder({ 'grantor.json': CONFIG })

/** The command's own function, since a process for each question would be slow. */
async function ask({ scope = 'weather:read', ...options }) {
  const log = vi.spyOn(console, 'log').mockImplementation(() => {})
  try {
    const config = `${folder()}/grantor.json`
    await explain({ config, server: 'default', json: true, scope: [scope], ...options })
    return JSON.parse(log.mock.lastCall[0])
  } finally {
    log.mockRestore()
  }
}

const user = ADA.login

test.each([
  ['allowed', { grant: JWT_BEARER, client: 'job' }],
  ['allowed', { grant: 'jwt-bearer', client: 'phone', user }],
  ['allowed', { grant: 'jwt-bearer', client: 'api', user, server: 'modern' }],
  ['invalid_grant', { grant: 'jwt-bearer', client: 'phone' }],
  ['invalid_grant', { grant: 'jwt-bearer', client: 'api', user }],
  ['invalid_grant', { grant: 'jwt-bearer', client: 'job', user, server: 'modern' }],
  ['invalid_grant', { grant: 'saml2-bearer', client: 'api', user: BEN.login }],
  ['invalid_grant', { grant: 'saml2-bearer', client: 'job', user }],
  ['allowed', { grant: 'token-exchange', client: 'api', user }],
  ['allowed', { grant: 'token-exchange', client: 'phone', user, scope: 'openid' }],
  ['invalid_scope', { grant: 'token-exchange', client: 'api', user, scope: 'openid' }],
  ['unauthorized_client', { grant: 'token-exchange', client: 'job', user }],
  ['consent_required', { grant: 'token-exchange', client: 'api', user, scope: 'photos:read' }],
  ['consent_required', { grant: 'password', client: 'api', user, scope: 'photos:read' }],
  ['mfa_required', { grant: 'password', client: 'direct', user: CLEO.login }],
  ['invalid_grant', { grant: 'password', client: 'api', user: CLEO.login }],
  ['allowed', { grant: 'otp', client: 'direct', user: CLEO.login }],
  ['invalid_grant', { grant: 'otp', client: 'strict', user: CLEO.login }],
  ['invalid_grant', { grant: 'oob', client: 'direct', user: CLEO.login }],
  ['allowed', { grant: 'mfa-otp', client: 'strict', user: CLEO.login }],
  ['invalid_grant', { grant: 'mfa-otp', client: 'second-only', user: CLEO.login }],
  ['invalid_grant', { grant: 'mfa-oob', client: 'direct', user: CLEO.login }],
])('%s is foretold for %j', async (expected, options) => {
  const { allowed, error } = await ask(options)

  expect(allowed ? 'allowed' : error).toBe(expected)
})

test.each([
  [{ grant: 'token-exchange', client: 'api' }, 'needs --user'],
  [{ grant: 'token-exchange', client: 'api', user, server: 'org' }, 'with --grant jwt-bearer'],
  [{ grant: 'jwt-bearer', client: 'job', server: 'org' }, 'There is no grant type'],
])('%j has no answer', async (options, message) => {
  await expect(ask(options)).rejects.toThrow(message)
})

test('the command foretells how a SAML user has signed in', async () => {
  const line = `explain --grant saml2-bearer --client api --user ${user} --scope openid --json`
  const { stdout } = await run(line.split(' '), { cwd: folder() })
  const grantor = await startGrantor(CONFIG)
  const { body } = await tradeSaml(grantor.at(), API, await signed(assertionXml(grantor)), {
    scope: 'openid',
  })
  const { amr, idp } = decodeJwt(body.id_token)

  expect(JSON.parse(stdout).claims.idToken).toMatchObject({ amr, idp })
})

test('CIBA needs openid, and can ask for consent', async () => {
  const question = { client: DESK.id, user: ADA.login, grant: 'ciba' }

  expect(await ask(question)).toMatchObject({ allowed: false, error: 'invalid_scope' })
  expect(await ask({ ...question, scope: 'openid photos:read' })).toMatchObject({
    allowed: true,
    consent: ['photos:read'],
  })
})
