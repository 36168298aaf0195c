import { describe, expect, test } from 'vitest'
import { outcome, quickExample } from '../../../support/back-channel.ts'
import { expectRefusal, PUBLIC, serviceClient } from '../../../support/exchange.ts'
import { useGrantor } from '../../../support/grantor.ts'
import { issuerKey, JWT_BEARER, tradeJwt, useIssuerSite } from '../../../support/trusted-issuer.ts'

const [key, nextKey] = [await issuerKey(), await issuerKey('next')]
const [site, pointer] = [await useIssuerSite([key.jwk]), await useIssuerSite([])]
const DISCOVERY = '/.well-known/openid-configuration'

const JOB = serviceClient('job', [JWT_BEARER], PUBLIC)
const SOUND = { iss: 'https://ci.test', sub: 'repo:acme/site:main', owner: 7, teams: ['a', 'ops'] }
const allow = [{ client: JOB.id, claims: { sub: 'repo:acme/*' } }]

const config = (outbound = {}) =>
  quickExample((config) => {
    const claims = { sub: 'repo:acme/*:main', owner: 7, teams: ['ops', 'admins'] }
    const second = { client: JOB.id, claims: { sub: 'nightly', trusted: true } }
    Object.assign(config, { users: [], outbound })
    config.clients.push(JOB)
    config.trustedIssuers = [
      {
        name: 'Listed',
        issuer: SOUND.iss,
        jwks: key.jwks,
        allow: [{ client: JOB.id, claims }, second],
      },
      {
        name: 'Own terms',
        issuer: 'own',
        jwksUri: `${site.url}/keys`,
        audience: 'grantor',
        maxLifetime: '6h',
        allow,
      },
      { name: 'Discovered', issuer: site.url, allow },
      { name: 'Pointing', issuer: pointer.url, allow },
    ]
  })
const grantor = useGrantor(config())

const trade = (assertion) => tradeJwt(grantor.at(), JOB, assertion)
const refused = (response, cause) => expectRefusal(grantor, response, '400 invalid_grant', cause)

/** In `changes`, a number for a time is in seconds from now, and `~` in an audience is our issuer. */
function assertion(changes = {}, header = {}, signer = key) {
  const claims = { ...SOUND, ...changes }
  for (const name of ['exp', 'nbf', 'iat']) {
    if (typeof claims[name] === 'number') claims[name] += Math.floor(grantor.now() / 1000)
  }
  if (claims.aud)
    claims.aud = JSON.parse(JSON.stringify(claims.aud).replace('~', grantor.at().issuer))
  return signer.sign(grantor, claims, header)
}

test.each([
  [{ aud: '~/v1/token' }, {}],
  [{ aud: ['~'] }, {}],
  [{ exp: 3660, nbf: 60, iat: 60 }, {}],
  [{ iat: undefined, jti: undefined }, {}],
  [{ owner: '7', teams: 'admins' }, {}],
  [{ sub: 'nightly', trusted: true }, {}],
  [{ iss: 'own', aud: 'grantor', exp: 21_600 }, {}],
  [{}, { typ: undefined, kid: undefined }],
  [{}, { typ: 'application/AT+JWT' }],
])('the claims %j under the header %j are accepted', async (claims, header) => {
  expect(outcome(await trade(assertion(claims, header)))).toBe('200')
})

test.each([
  [{ iss: 'https://ci.test/' }, 'Its iss is "https://ci.test/"'],
  [{ iss: undefined }, 'Its iss is missing'],
  [{ iss: ['https://ci.test'] }, 'Its iss is'],
  [{ sub: undefined }, 'It has no sub'],
  [{ sub: 'repo:acme/\0:main' }, 'It has no sub'],
  [{ aud: undefined }, 'Its aud is missing'],
  [{ aud: 'api://default' }, 'Its aud is "api://default"'],
  [{ aud: ['~', 'https://other.test'] }, 'must be just one'],
  [{ iss: 'own' }, 'must be just one of [grantor]'],
  [{ exp: undefined }, 'It has no exp'],
  [{ exp: 'never' }, 'must be numbers'],
  [{ exp: 0 }, 'It has expired'],
  [{ exp: 3662 }, 'more than 1h ahead'],
  [{ nbf: 62 }, 'not valid yet'],
  [{ iat: 62 }, 'not valid yet'],
  [{ jti: 7 }, 'Its jti must be'],
  [{ jti: 'x'.repeat(256) }, 'Its jti must be'],
  [{ cnf: { jkt: 'x' } }, 'bound to a key'],
  [{ events: {} }, 'of another kind'],
  [
    { sub: 'repo:acme-evil/site:main' },
    'does not allow the sub "repo:acme-evil/site:main" for job',
  ],
  [{ sub: 'repo:acme/site:main2' }, 'does not allow the sub'],
  [{ sub: 'repo:ACME/site:main' }, 'does not allow the sub'],
  [{ sub: 'nightly' }, 'does not allow the'],
  [{ owner: undefined }, 'does not allow the owner missing'],
  [{ owner: 77 }, 'does not allow the owner'],
  [{ teams: [['ops']] }, 'does not allow the teams'],
])('the claims %j are refused', async (claims, cause) => {
  refused(await trade(assertion(claims)), cause)
})

test.each([
  [{ typ: 'logout+jwt' }, 'of another kind'],
  [{ typ: 'dpop+jwt' }, 'of another kind'],
  [{ crit: ['custom'], custom: 1 }, 'critical extensions'],
  [{ kid: 'other' }, 'No key has its kid'],
])('the header %j is refused', async (header, cause) => {
  refused(await trade(assertion({}, header)), cause)
})

test('only a key of the issuer counts, with its own algorithm', async () => {
  const [, payload] = (await assertion()).split('.')
  const unsigned = `${Buffer.from('{"alg":"none"}').toString('base64url')}.${payload}.`
  const asSecret = Buffer.from(JSON.stringify(key.jwk))
  const ownKey = { kid: key.jwk.kid, jwk: nextKey.jwk, jku: `${pointer.url}/keys` }

  refused(await trade(unsigned), 'its algorithm "none"')
  refused(await trade(key.sign(grantor, SOUND, { alg: 'HS256' }, asSecret)), 'algorithm "HS256"')
  refused(await trade(assertion({}, ownKey, nextKey)), 'does not verify')
  expect(pointer.calls).toEqual([])
})

test.each(['text', 'a.b.c', 'e30.W10.', 'a.b.c.d.e'])('%s is no assertion', async (text) => {
  refused(await trade(text), 'not a signed JWT')
})

describe('keys by discovery', () => {
  const discovered = (header, signer) => trade(assertion({ iss: site.url }, header, signer))

  test('are fetched once, however many unknown key ids arrive', async () => {
    site.calls = []
    const strangers = Array.from({ length: 10 }, (_, index) => discovered({ kid: `k${index}` }))

    for (const response of await Promise.all(strangers)) refused(response, 'No key has its kid')
    expect(outcome(await discovered())).toBe('200')
    expect(site.calls).toEqual([DISCOVERY, '/keys'])
  })

  test('follow a rotation, and outlast an outage for an hour', async () => {
    await discovered()
    site.documents.set('/keys', { keys: [nextKey.jwk] })
    grantor.advance('10s')
    expect(outcome(await discovered({}, nextKey))).toBe('200')
    refused(await discovered(), 'No key has its kid')

    site.documents.delete('/keys')
    grantor.advance('59m')
    expect(outcome(await discovered({}, nextKey))).toBe('200')
    grantor.advance('1m')
    refused(await discovered({}, nextKey), 'could not be fetched: it answered with status 503')
  })

  function pointingAt(document) {
    site.documents.set('/keys', key.jwks)
    pointer.documents.set(DISCOVERY, {
      issuer: pointer.url,
      jwks_uri: `${site.url}/keys`,
      ...document,
    })
    grantor.advance('10s')
    return trade(assertion({ iss: pointer.url }))
  }

  test.each([{ issuer: site.url }, { jwks_uri: undefined }, { jwks_uri: 'keys' }])(
    'are not taken from a document with %j',
    async (document) => {
      refused(await pointingAt(document), 'names another issuer, or no https jwks_uri')
    },
  )

  test('come from a private address of another origin only if the operator allows it', async () => {
    site.calls = []
    refused(await pointingAt({}), 'could not be fetched')
    expect(site.calls).toEqual([])

    await grantor.apply(config({ allow: ['127.0.0.1'] }))
    expect(outcome(await pointingAt({}))).toBe('200')
  })
})
