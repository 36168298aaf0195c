import { expect, test } from 'vitest'
import { load, mistakesIn } from '../../support/config-file.ts'
import { PARTNER, PARTNER_KEY, samlKey } from '../../support/saml-provider.ts'
import { issuerKey } from '../../support/trusted-issuer.ts'

const { jwk, jwks } = await issuerKey()
const weak = await samlKey(1024)
const clients = [{ id: 'job', type: 'service', authMethod: 'none', grantTypes: [] }]
const ENTRY = { client: 'job', claims: { sub: 'deploy' } }
const ISSUER = { name: 'CI', issuer: 'https://ci.test', allow: [ENTRY] }

// Each makes a sound file, but for the changes that it is given.
const issuer = (changes) => ({ clients, trustedIssuers: [{ ...ISSUER, ...changes }] })
const entry = (changes) => issuer({ allow: [{ ...ENTRY, ...changes }] })
const provider = (changes) => ({ clients, identityProviders: [{ ...PARTNER, ...changes }] })
const server = (changes) => ({ authorizationServers: [{ id: 'default', ...changes }] })

test.each([
  ['issuer: Discovery needs an https URL', issuer({ issuer: 'http://ci.test' })],
  ['jwksUri: Must be an https URL', issuer({ jwksUri: 'http://ci.test/keys' })],
  ['jwksUri: Give jwks or jwksUri', issuer({ jwks, jwksUri: 'https://ci.test/keys' })],
  ['This key is a secret', issuer({ jwks: { keys: [{ ...jwk, d: 'AA' }] } })],
  ['maxLifetime: Must be from 1m to 1d', issuer({ maxLifetime: '2d' })],
  ['allow: Must not be empty', issuer({ allow: [] })],
  [
    'This issuer is used twice',
    { clients, trustedIssuers: [ISSUER, { ...ISSUER, name: 'Other' }] },
  ],
  ['There is no client "jobs"', entry({ client: 'jobs' })],
  ['Name a claim that only your workload has', entry({ claims: undefined })],
  ['Name a claim that only your workload has', entry({ claims: { sub: ['deploy', '**'] } })],
  [
    'Name a claim that only your workload has',
    entry({ claims: { iss: ISSUER.issuer, aud: 'us' } }),
  ],
  [
    'Must be a text or a list of texts',
    entry({ claims: { 'kubernetes.io': { namespace: 'shop' } } }),
  ],
  ['Say which values of email it may vouch for', entry({ claims: undefined, loginClaim: 'email' })],
  ['Must be one X.509 certificate', provider({ certificates: ['nonsense'] })],
  ['Must be one X.509 certificate', provider({ certificates: [PARTNER_KEY.pem.repeat(2)] })],
  ['Must hold an RSA key of 2048 bits', provider({ certificates: [weak.pem] })],
  ['certificates: Must not be empty', provider({ certificates: [] })],
  ['logins: This key is missing', provider({ logins: undefined })],
  ['There is no client "jobs"', provider({ clients: ['jobs'] })],
  ['This issuer is used twice', { identityProviders: [PARTNER, { ...PARTNER, name: 'Other' }] }],
  ['There is no server "orgs"', server({ trustedServers: ['orgs'] })],
])('%$: %s', async (message, file) => {
  expect(await mistakesIn(file)).toContain(message)
})

test.each([
  issuer(),
  issuer({ issuer: 'kubernetes', jwks }),
  entry({ claims: { email: '*' }, loginClaim: 'email' }),
  entry({ claims: { tenant: 7 }, loginClaim: 'email' }),
  provider({ clients: ['job'] }),
  server({ trustedServers: ['org'] }),
])('sound file %$ is accepted', async (file) => {
  await expect(load(file)).resolves.toBeDefined()
})
