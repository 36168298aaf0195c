import { decodeJwt } from 'jose'
import { beforeAll, expect, test } from 'vitest'
import { card, useDebugger } from '../support/debugger.ts'
import { SERVICE, SPA } from '../support/example.ts'
import { form, send } from '../support/user-agent.ts'

const grantor = useDebugger()
let tokens

beforeAll(async () => {
  tokens = await grantor.at('modern').tokens({ client: SPA, scope: 'openid offline_access' })
})

const paste = (token) =>
  send(`${grantor.url}/dev/debugger/inspect`, { method: 'POST', body: form({ token }) })
const verdictOn = async (token) => card(await paste(token), 'Pasted token')

function altered(changes) {
  const [header, , signature] = tokens.access_token.split('.')
  const claims = JSON.stringify({ ...decodeJwt(tokens.access_token), ...changes })
  return [header, Buffer.from(claims).toString('base64url'), signature].join('.')
}

test.each([
  ['access_token', 'GoodAn access token that the server modern gave to spa, for ada@example.com'],
  ['id_token', 'It is for the app alone: an API refuses it.'],
  ['refresh_token', 'GoodA refresh token that the server modern gave to spa'],
])('a good %s', async (name, expected) => {
  expect(await verdictOn(tokens[name])).toContain(expected)
})

test.each([
  ['a header line', (token) => `Authorization: Bearer ${token}`],
  ['a DPoP header line', (token) => `authorization: DPoP ${token}`],
  ['a JSON value', (token) => ` "${token}",\n`],
  ['wrapped lines', (token) => token.replaceAll(/.{80}/g, '$&\r\n  ')],
])('a token is found in %s', async (_, wrap) => {
  expect(await verdictOn(wrap(tokens.access_token))).toContain('GoodAn access token')
})

test.each([
  ['a changed claim', () => altered({ sub: 'eve' }), /signature does not verify.*sub"eve"/],
  ['another issuer', () => altered({ iss: 'https://a.test' }), /Its issuer is "https:..a.test"/],
  ['no issuer', () => altered({ iss: undefined }), /Its issuer is missing/],
  ['a time past every date', () => altered({ exp: 1e300 }), /exp1e\+300/],
  ['a direction mark', () => altered({ sub: '\u202eeve' }), /sub"\\u202eeve"/],
  ['its end cut off', () => tokens.access_token.slice(0, 200), /Was all of it copied/],
  ['no form at all', () => 'nonsense\0', /no refresh token or device secret of any server/],
  [
    'endless nesting',
    () => `e30.${btoa(`{"a":${'['.repeat(15_000)}${']'.repeat(15_000)}}`).replaceAll('=', '')}.e30`,
    /not a well-formed JWT/,
  ],
])('a token with %s is invalid', async (_, make, expected) => {
  const verdict = await verdictOn(make())
  expect(verdict).toContain('Invalid')
  expect(verdict).toMatch(expected)
})

test('what is pasted stays text', async () => {
  const markup = '</textarea><img/src=x>'
  for (const token of [markup, altered({ [markup]: markup, iss: markup })]) {
    expect((await paste(token)).text).not.toContain('<img')
  }
})

test('nothing, and too much, are refused', async () => {
  expect((await paste(' ')).status).toBe(400)
  expect((await paste('a'.repeat(70_000))).status).toBe(413)
})

test('a revoked token and an expired one say so', async () => {
  const modern = grantor.at('modern')
  const issue = async () => (await modern.clientCredentials(SERVICE, 'weather:read')).body
  const [first, second] = [await issue(), await issue()]

  await modern.post('revoke', SERVICE, { token: first.access_token })
  expect(await verdictOn(first.access_token)).toContain('RevokedIt was revoked by its client.')
  grantor.advance('3h')
  expect(await verdictOn(second.access_token)).toMatch(/ExpiredIt expired 2h ago/)
})
