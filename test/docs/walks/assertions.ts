import { decodeJwt } from 'jose'
import { expect } from 'vitest'
import { assertionXml, PARTNER_KEY, signed } from '../../support/saml-provider.ts'
import { issuerKey } from '../../support/trusted-issuer.ts'
import { expectJson } from '../reader/shown.ts'

const key = await issuerKey()
const NOOR = { login: 'noor@partner.example' }

/** The issuer gets a name on loopback and a key in the file, so that nothing is fetched. */
function trusting(reader, issuer, ownIssuer) {
  const config = reader.config(issuer, { [issuer]: ownIssuer })
  config.trustedIssuers[0].jwks = key.jwks
  return config
}

async function fromGitHub(reader, dev) {
  const runner = await reader.listen(8080, async (request, response) => {
    const aud = new URL(request.url, runner.url).searchParams.get('audience')
    const job = { sub: 'repo:acme/site', repository_id: '123456789', ref: 'refs/heads/main' }
    response.end(JSON.stringify({ value: await key.sign(dev, { iss: runner.url, aud, ...job }) }))
  })
  reader.export({
    ACTIONS_ID_TOKEN_REQUEST_URL: `${runner.url}/token?api-version=2.0`,
    ACTIONS_ID_TOKEN_REQUEST_TOKEN: 'the-token-of-the-job',
  })

  await reader.run('ACTIONS_ID_TOKEN')
  expectJson(JSON.parse(reader.read('token.json')), reader.sample('"token_type"'))
}

async function fromPod(reader, dev) {
  const pod = { iss: reader.url(8081), aud: 'grantor', sub: 'system:serviceaccount:shop:billing' }
  reader.write('var/run/grantor/token', await key.sign(dev, pod))
  expect((await reader.run('client_id=billing')).json().scope).toBe('invoices:write')
}

async function fromPartner(reader, dev) {
  const xml = assertionXml(dev, { ...NOOR, issuer: 'https://idp.partner.example' })
  reader.write('assertion.xml', await signed(xml))
  const tokens = (await reader.run('assertion.xml')).json()
  expect(decodeJwt(tokens.access_token).sub).toBe(NOOR.login)
  expect(Object.keys(tokens)).toEqual(expect.arrayContaining(['id_token', 'refresh_token']))
}

export const ASSERTIONS = {
  async 'docs/assertions.md'(reader) {
    reader.export({ PARTNER_CERTIFICATE: PARTNER_KEY.pem })
    const github = trusting(reader, 'https://token.actions.githubusercontent.com', reader.url(8080))
    const cluster = trusting(reader, 'https://oidc.cluster.example.com', reader.url(8081))
    cluster.authorizationServers[0].scopes.push(...github.authorizationServers[0].scopes)
    const dev = await reader.dev([github, cluster, reader.config('type: saml'), { users: [NOOR] }])
    reader.export({ ISSUER: dev.issuer })

    for (const part of [fromGitHub, fromPod, fromPartner]) await part(reader, dev)
  },
}
