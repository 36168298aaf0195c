import { readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { parse } from 'yaml'
import { outcome } from '../../../support/back-channel.ts'
import { startGrantor } from '../../../support/grantor.ts'
import { issuerKey, tradeJwt } from '../../../support/trusted-issuer.ts'

const page = readFileSync(new URL('../../../../docs/assertions.md', import.meta.url), 'utf8')
const key = await issuerKey()

/** Starts the config under a heading. The issuer gets a local key, so that nothing is fetched. */
async function documented(heading) {
  const config = parse(/```yaml\n(.*?)```/s.exec(page.split(`### ${heading}\n`)[1])[1])
  const [issuer] = config.trustedIssuers
  const [server] = config.authorizationServers
  issuer.jwks = key.jwks
  server.signingAlgorithm = 'ES256'
  const grantor = await startGrantor(config)
  const trade = async (jwt) =>
    outcome(await tradeJwt(grantor.at(), config.clients[0], jwt, { scope: server.scopes[0].name }))
  return { grantor, trade, now: Math.floor(grantor.now() / 1000) }
}

test("the example for GitHub Actions takes one repository's main branch", async () => {
  const { grantor, trade, now } = await documented('GitHub Actions')
  const job = (claims) =>
    key.sign(grantor, {
      iss: 'https://token.actions.githubusercontent.com',
      sub: 'repo:acme/site:ref:refs/heads/main',
      repository_id: '123456789',
      ref: 'refs/heads/main',
      nbf: now - 300,
      exp: now + 21_600,
      ...claims,
    })

  expect(await trade(job())).toBe('200')
  expect(await trade(job({ ref: 'refs/pull/7/merge' }))).toBe('400 invalid_grant')
  expect(await trade(job({ repository_id: '987654321' }))).toBe('400 invalid_grant')
})

test("the example for Kubernetes takes one service account's token, again and again", async () => {
  const { grantor, trade, now } = await documented('Kubernetes')
  const pod = (namespace) => {
    const claims = {
      iss: 'https://oidc.cluster.example.com',
      aud: ['grantor'],
      sub: `system:serviceaccount:${namespace}:billing`,
      'kubernetes.io': { namespace, serviceaccount: { name: 'billing' } },
      nbf: now,
      exp: now + 600,
    }
    return key.sign(grantor, claims, { typ: undefined })
  }
  const mounted = await pod('shop')

  expect([await trade(mounted), await trade(mounted)]).toEqual(['200', '200'])
  expect(await trade(pod('sandbox'))).toBe('400 invalid_grant')
})
