import fc from 'fast-check'
import { expect } from 'vitest'
import { CookieJar } from '../../src/client/web/cookie-jar.ts'
import { readBasicHeader } from '../../src/oauth/client-auth/basic-header.ts'
import { SERVICE, WEB_APP } from '../support/example.ts'
import { basic } from '../support/issuer.ts'
import { rawRequest } from '../support/raw-request.ts'
import { soup } from './soup.ts'

const MARKS = [...' \t,;=:"%[]./\\', '%00', '__proto__', 'null']
const base64 = soup([...':%+', '%00', '%ff', '\0', SERVICE.id, SERVICE.secret]).map((text) =>
  Buffer.from(text).toString('base64'),
)
const latin1 = fc.stringMatching(/^[ -~\x80-\xff]{0,6}$/)
const header = (...pieces) => soup([...MARKS, ...pieces], latin1)
const origin = header('http://', 'https://', 'localhost', ':5173', '@', 'xn--')

function headersFor(port) {
  const cookies = ['sid', 'browser', 'known', 'approver'].map((name) => `grantor-${port}-${name}=`)
  const scheme = fc.constantFrom('Basic ', 'basic  ', 'Bearer ', 'DPoP ', 'SSWS ', '')
  const jwt = header('eyJhbGciOiJFUzI1NiJ9', 'e30', 'bnVsbA', 'W10', '.', '.')
  return fc.record(
    {
      authorization: fc.tuple(scheme, fc.oneof(base64, jwt)).map((parts) => parts.join('')),
      cookie: header(...cookies, '; ', 'a'.repeat(43)),
      'content-type': header('application/x-www-form-urlencoded', 'application/json', 'charset'),
      'x-forwarded-for': header('192.0.2.1', '::', '::ffff:', '2001:db8', '0x7f', '999', ':80'),
      'user-agent': header('Firefox', 'Windows'),
      accept: header('text/html', '*/*'),
      dpop: jwt,
      origin,
      referer: origin,
    },
    { requiredKeys: [] },
  )
}

export function headers(grantor) {
  const calls = [
    ['POST', `${grantor.at().base}/token`, 'grant_type=client_credentials&scope=weather:read'],
    ['OPTIONS', `${grantor.at().base}/token`],
    ['GET', `${grantor.at().base}/userinfo`],
    ['GET', grantor.at().authorizeUrl(WEB_APP)],
    ['POST', `${grantor.url}/signin`, 'attempt=a&username=a&password=a'],
    ['GET', `${grantor.url}/api/v1/users/me`],
    ['GET', `${grantor.url}/admin`],
  ]
  const sound = { 'content-type': 'application/x-www-form-urlencoded' }
  return fc.asyncProperty(
    fc.constantFrom(...calls),
    headersFor(grantor.server.port),
    async ([method, url, body], sent) => {
      const answer = await rawRequest(url, { method, body, headers: { ...sound, ...sent } })
      expect(answer.status).toBeLessThan(500)
    },
  )
}

const secret = fc.oneof(soup([...':%+ =', '%41']), fc.string({ unit: 'binary' })).filter(Boolean)
const formEncoded = (text) => new URLSearchParams({ '': text }).toString().slice(1)

export const headerParsers = {
  'a secret in Basic is read, raw or form-encoded': fc.property(secret, (text) => {
    for (const written of [text, formEncoded(text)]) {
      expect(readBasicHeader(basic('id', written)).secrets).toContain(text)
    }
  }),

  "an app's long cookie reads back, whatever cookies came before": fc.property(
    header('app.s0=', 'app.s1=', 'app.s15=', '~', '2~', '99~', '-1~', '; '),
    fc.integer({ min: 1, max: 20_000 }),
    (sent, length) => {
      const jar = new CookieJar('app.', sent, () => {})
      jar.getChunked('s')
      jar.setChunked('s', 'v'.repeat(length), 60)
      expect(jar.getChunked('s')).toHaveLength(length)
    },
  ),
}
