import { decodeJwt } from 'jose'
import { beforeAll, describe, expect, test } from 'vitest'
import { verify } from '../../../src/cli/token/verify.ts'
import { decodeToken } from '../../../src/debugger/token-text.ts'
import { startTestServer } from '../../../src/testing/index.ts'
import { run } from '../../support/command.ts'
import { ADA, example, SERVICE, SPA } from '../../support/example.ts'
import { Issuer } from '../../support/issuer.ts'

const ORDER = { server: 'modern', client: SPA.id, user: ADA.login, scopes: 'openid offline_access' }
const BY_JWT = { ...SERVICE, id: 'by-jwt', authMethod: 'client_secret_jwt' }
const AUDIENCE = 'https://api.example.com'

let server
let issuer
let tokens

beforeAll(async () => {
  server = await startTestServer({ config: example((config) => config.clients.push(BY_JWT)) })
  issuer = new Issuer(server.url, ORDER.server).issuer
  tokens = await server.tokenFor(ORDER)
  return () => server.close()
})

const inspect = (args, options) => run(['token', 'inspect', '--issuer', issuer, ...args], options)
const flawed = async (flaw) => (await server.tokenFor({ ...ORDER, flaw })).accessToken
const unsigned = (claims) => `e30.${Buffer.from(JSON.stringify(claims)).toString('base64url')}.e30`

describe('the command', () => {
  test('decodes a good token from standard input, and exits with 0', async () => {
    const { code, stdout, stderr } = await inspect([], { input: `Bearer ${tokens.accessToken}\n` })
    expect([code, stderr]).toEqual([0, ''])
    expect(stdout).toMatch(/^Header\n.*alg +"ES256".*\nClaims\n.*client_id +"spa"/s)
    expect(stdout).toMatch(/exp +\d+ \(\d{4}-\d\d-\d\d [\d:]{8} UTC\)/)
    expect(stdout).toContain(`\nGood: ${issuer} signed it`)
  })

  test('asks the server as a client, and exits with 1 for a revoked token', async () => {
    const token = await flawed('revoked')
    const env = { GRANTOR_CLIENT_SECRET: SERVICE.secret }
    const { code, stdout } = await inspect([token, '--client', SERVICE.id, '--json'], { env })
    expect(code).toBe(1)
    expect(JSON.parse(stdout)).toMatchObject({
      good: false,
      error: 'inactive',
      header: { alg: 'ES256' },
      claims: decodeJwt(token),
    })
  })

  test('does not trust the issuer that a token names, and prints its text as text', async () => {
    const { code, stdout } = await run([
      'token',
      'inspect',
      unsigned({ iss: issuer, '\x1b[2J': 1 }),
    ])
    expect(code).toBe(1)
    expect(stdout).toContain('Not good (wrong_issuer)')
    expect(stdout).toContain('\\u001b[2J')
  })

  test('exits with 2, and still decodes, when the server cannot be asked', async () => {
    const missing = `${server.url}/oauth2/missing`
    const { code, stdout } = await inspect([unsigned({ iss: missing }), '--issuer', missing])
    expect(code).toBe(2)
    expect(stdout).toMatch(/Claims\n.*Not verified \(provider_unavailable\)/s)
  })

  test.each([
    ['no input', '', 'Give a token'],
    ['too much', 'a'.repeat(70_000), 'longer than 64 KiB'],
  ])('exits with 2 for %s', async (_, input, message) => {
    const result = await inspect(['-'], { input })
    expect(result).toEqual({ code: 2, stdout: '', stderr: expect.stringContaining(message) })
  })
})

describe('the checks', () => {
  const check = (token, expectations) =>
    verify(token, decodeToken(token), { issuer, ...expectations }).then(
      () => 'good',
      (error) => error.code,
    )

  test.each([
    ['accessToken', { audience: AUDIENCE, client: SERVICE }, 'good'],
    ['accessToken', { client: BY_JWT }, 'good'],
    ['accessToken', { audience: 'api://other' }, 'wrong_audience'],
    ['accessToken', { client: { ...SERVICE, secret: 'wrong' } }, 'provider_unavailable'],
    ['idToken', {}, 'good'],
    ['idToken', { audience: SPA.id }, 'wrong_token_type'],
    ['refreshToken', { client: SPA }, 'good'],
    ['refreshToken', { client: SPA, audience: AUDIENCE }, 'wrong_token_type'],
    ['refreshToken', {}, 'malformed_token'],
  ])('%s with %j: %s', async (name, expectations, expected) => {
    expect(await check(tokens[name], expectations)).toBe(expected)
  })

  test.each([
    ['expired', 'expired'],
    ['not-yet-valid', 'not_yet_valid'],
    ['wrong-issuer', 'wrong_issuer'],
    ['wrong-signature', 'bad_signature'],
    ['unknown-key', 'unknown_key'],
    ['unsigned', 'bad_signature'],
  ])('a token that is %s: %s', async (flaw, expected) => {
    expect(await check(await flawed(flaw))).toBe(expected)
  })
})
