import { generateKeyPairSync } from 'node:crypto'
import { once } from 'node:events'
import { createServer } from 'node:http'
import Provider from 'oidc-provider'
import { expect, onTestFinished, test } from 'vitest'
import { ADA } from '../../support/example.ts'
import { useGrantor } from '../../support/grantor.ts'
import { APP, claimsAfter } from '../../support/social-provider.ts'
import { isSignInPage, UserAgent } from '../../support/user-agent.ts'

const CLIENT = {
  clientId: 'down-stream',
  clientSecret: 'k9+x/y%z:1&=-a-secret-for-tests-0123456789',
}
const grantor = useGrantor({ clients: [APP] })
const other = useGrantor({ users: [ADA] })

const callback = () => `${grantor.url}/oauth2/v1/authorize/callback`

function trust(entry) {
  const provider = { id: '0oa1a2b3c4d5e6f7g8h9', name: 'Peer', logins: ['*'], ...CLIENT, ...entry }
  return grantor.apply({ clients: [APP], identityProviders: [provider] })
}

async function leave(browser, parameters) {
  const request = { idp: '0oa1a2b3c4d5e6f7g8h9', scope: 'openid profile email', ...parameters }
  return browser.open((await browser.open(grantor.at().authorizeUrl(APP, request))).callback)
}

test.each(['org', 'default'])(
  "a second Grantor's server %s signs a user in, and anew",
  async (id) => {
    const user = { ...ADA, login: `ada@${id}.test` }
    const client = { id: CLIENT.clientId, secret: CLIENT.clientSecret, redirectUris: [callback()] }
    await other.apply({ users: [user], clients: [{ type: 'web', ...client }] })
    await trust({ type: 'okta', issuer: other.at(id).issuer })
    const browser = new UserAgent()
    const back = await browser.signIn(await leave(browser), user)
    expect(await claimsAfter(grantor, await browser.open(back.callback))).toMatchObject({
      iss: grantor.at().issuer,
      idp: '0oa1a2b3c4d5e6f7g8h9',
      name: 'Ada Example',
      email: user.login,
    })
    expect(isSignInPage(await leave(browser, { prompt: 'login' }))).toBe(true)
  },
)

test('oidc-provider signs a user in', async () => {
  const server = createServer()
  await once(server.listen(0, '127.0.0.1'), 'listening')
  onTestFinished(() => {
    server.close().closeAllConnections()
  })
  const issuer = `http://127.0.0.1:${server.address().port}`
  const { privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' })
  const claims = { email: 'dan@peer.test', email_verified: true, name: 'Dan Peer' }
  const lifetimes = ['AccessToken', 'Grant', 'IdToken', 'Interaction', 'Session']
  const provider = new Provider(issuer, {
    clients: [
      {
        client_id: CLIENT.clientId,
        client_secret: CLIENT.clientSecret,
        redirect_uris: [callback()],
        id_token_signed_response_alg: 'ES256',
      },
    ],
    jwks: { keys: [privateKey.export({ format: 'jwk' })] },
    ttl: Object.fromEntries(lifetimes.map((name) => [name, 600])),
    pkce: { required: () => true },
    claims: { email: ['email', 'email_verified'], profile: ['name'] },
    findAccount: (_, sub) => ({ accountId: sub, claims: () => ({ sub, ...claims }) }),
  })
  server.on('request', provider.callback())
  await trust({ type: 'oidc', issuer })

  const browser = new UserAgent()
  const signedIn = await browser.submit(await leave(browser, { max_age: 60 }), { login: 'dan' })
  const consented = await browser.submit(await browser.open(signedIn.callback))
  const back = await browser.open(consented.callback)
  expect(await claimsAfter(grantor, await browser.open(back.callback))).toMatchObject({
    preferred_username: claims.email,
    name: claims.name,
  })
})
