import { createHmac, createPublicKey, generateKeyPairSync, sign } from 'node:crypto'
import { decodeJwt } from 'jose'
import { beforeAll, describe, expect, test } from 'vitest'
import { activity, outcome, PORTAL, quickExample } from '../support/back-channel.ts'
import { byId } from '../support/example.ts'
import { useGrantor } from '../support/grantor.ts'
import { send, UserAgent } from '../support/user-agent.ts'

const SCOPE = 'openid offline_access'

const grantor = useGrantor(
  quickExample(({ authorizationServers }) => {
    byId(authorizationServers, 'default').signingAlgorithm = 'RS256'
    // Nothing but its issuer and keys tells this server from the default one.
    authorizationServers.push({ id: 'twin', audience: 'api://default', signingAlgorithm: 'ES256' })
  }),
)
const browser = new UserAgent()

const signIn = (id = 'default') => grantor.at(id).tokens({ client: PORTAL, browser, scope: SCOPE })

/** Each place that takes a token, and whether it took this one. */
const CONSUMERS = {
  userinfo: async (issuer, token) => (await issuer.userinfo(token)).status === 200,
  introspect: async (issuer, token) => (await issuer.introspect(PORTAL, token)).active,
  refresh: async (issuer, token) => outcome(await issuer.refresh(PORTAL, token)) === '200',
  async logout(issuer, id_token_hint) {
    const query = new URLSearchParams({ id_token_hint })
    return (await send(`${issuer.base}/logout?${query}`)).status !== 400
  },
}

async function takers(issuer, token, consumers = CONSUMERS) {
  const names = []
  for (const [name, takes] of Object.entries(consumers)) {
    if (await takes(issuer, token)) names.push(name)
  }
  return names
}

describe.each([
  ['default', 'twin'],
  ['default', 'org'],
  ['org', 'modern'],
  ['modern', 'default'],
])('what %s issues', (homeId, otherId) => {
  test.each([
    ['access_token', ['userinfo', 'introspect']],
    ['id_token', ['introspect', 'logout']],
    ['refresh_token', ['introspect', 'refresh']],
    ['code', ['redeem']],
  ])(`the %s is taken by %j there, and by nothing at ${otherId}`, async (kind, expected) => {
    const home = grantor.at(homeId)
    const { fields } = await home.authorize({ client: PORTAL, browser, scope: SCOPE })
    const token = { ...(await signIn(homeId)), code: fields.code }[kind]
    const redeem = async (issuer, code) =>
      outcome(await issuer.post('token', PORTAL, { ...fields, code })) === '200'
    const consumers = { ...CONSUMERS, redeem }

    await grantor.at(otherId).post('revoke', PORTAL, { token })

    expect(await takers(grantor.at(otherId), token, consumers)).toEqual([])
    expect(await takers(home, token, consumers)).toEqual(expected)
  })
})

describe('a token that the server did not sign as it stands', () => {
  const stranger = generateKeyPairSync('ec', { namedCurve: 'P-256' })
  const encode = (part) => Buffer.from(JSON.stringify(part)).toString('base64url')
  const withEcKey = (key) => (bytes) => sign('sha256', bytes, { key, dsaEncoding: 'ieee-p1363' })
  const unsigned = () => Buffer.alloc(0)
  let own
  let twin

  beforeAll(async () => {
    const { keys, servers } = grantor.server.services
    own = await keys.signingKey(await servers.findCustom('default'))
    twin = await keys.signingKey(await servers.findCustom('twin'))
  })

  const withOwnKey = (bytes) => sign('sha256', bytes, own.privateKey)
  const withPublicKeyAsSecret = (bytes) => {
    const pem = createPublicKey(own.privateKey).export({ type: 'spki', format: 'pem' })
    return createHmac('sha256', pem).update(bytes).digest()
  }

  function remake(token, header, signer, changes = {}) {
    const claims = { ...decodeJwt(token), ...changes }
    const signed = `${encode({ kid: own.kid, alg: 'RS256', ...header })}.${encode(claims)}`
    return `${signed}.${signer(Buffer.from(signed)).toString('base64url')}`
  }

  test('is told from one that is remade faithfully, which passes', async () => {
    const { access_token, id_token } = await signIn()

    expect(await takers(grantor.at(), remake(access_token, {}, withOwnKey))).toContain('userinfo')
    expect(await takers(grantor.at(), remake(id_token, {}, withOwnKey))).toContain('logout')
  })

  const FORGERIES = {
    'the algorithm none': (token) => remake(token, { alg: 'none' }, unsigned),
    'no signature': (token) => remake(token, {}, unsigned),
    'an HMAC over the public key': (token) =>
      remake(token, { alg: 'HS256' }, withPublicKeyAsSecret),
    "an HMAC over the client's secret": (token) =>
      remake(token, { alg: 'HS256' }, (bytes) =>
        createHmac('sha256', PORTAL.secret).update(bytes).digest(),
      ),
    'another RSA algorithm': (token) =>
      remake(token, { alg: 'RS512' }, (bytes) => sign('sha512', bytes, own.privateKey)),
    'a key of its own in the header': (token) => {
      const jwk = stranger.publicKey.export({ format: 'jwk' })
      return remake(token, { alg: 'ES256', jwk }, withEcKey(stranger.privateKey))
    },
    "another server's key, named by jku": (token) => {
      const header = { alg: 'ES256', kid: twin.kid, jku: `${grantor.at('twin').base}/keys` }
      return remake(token, header, withEcKey(twin.privateKey))
    },
    'the name of another algorithm': (token) => remake(token, { alg: 'PS256' }, withOwnKey),
    'a stray character in its signature': (token) => `${token.slice(0, -9)}*${token.slice(-9)}`,
    'half a signature': (token) => token.slice(0, -170),
    'a fourth part': (token) => `${token}.e30`,
    'an unknown critical header': (token) => remake(token, { crit: ['x'], x: 1 }, withOwnKey),
    'no key id': (token) => remake(token, { kid: undefined }, withOwnKey),
    'a key id that is no text': (token) => remake(token, { kid: [own.kid] }, withOwnKey),
    'another issuer': (token) => remake(token, {}, withOwnKey, { iss: grantor.url }),
    'a jti of no known kind': (token) => remake(token, {}, withOwnKey, { jti: 'other' }),
    'a changed claim under the old signature': (token) => {
      const signature = Buffer.from(token.split('.')[2], 'base64url')
      return remake(token, {}, () => signature, { sub: 'somebody-else' })
    },
  }

  test.each(Object.keys(FORGERIES))('is taken nowhere when it has %s', async (name) => {
    const { access_token, id_token } = await signIn()

    for (const genuine of [access_token, id_token]) {
      // The server now remembers the genuine signature.
      expect(await activity(grantor.at(), PORTAL, genuine)).toEqual([true])
      const token = FORGERIES[name](genuine)
      await grantor.at().post('revoke', PORTAL, { token })

      expect(await takers(grantor.at(), token)).toEqual([])
      expect(await activity(grantor.at(), PORTAL, genuine)).toEqual([true])
    }
  })
})
