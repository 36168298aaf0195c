import { readdirSync } from 'node:fs'
import { expect, test } from 'vitest'
import { parse } from 'yaml'
import { workingFolder } from '../../support/command.ts'
import { runHere } from '../../support/command-here.ts'
import { ADA, byId, example, SERVICE, WEB_APP } from '../../support/example.ts'
import { FakeNetwork } from '../../support/fake-network.ts'
import { startGrantor } from '../../support/grantor.ts'
import { startManagedGrantor } from '../../support/management.ts'
import {
  configOf,
  INITIAL_TOKEN,
  METADATA,
  NOTES,
  openServer,
  pageFor,
  registered,
} from '../../support/self-registration.ts'
import { applyFolder, readIn } from '../../support/written-config.ts'

const EVERY_QUOTE = 'a secret with \' and " and ` and ${BRACES}'

const provider = { logins: ['*'], clientId: 'ours', clientSecret: 'provider-secret' }
const everything = () =>
  example((config) => {
    Object.assign(config.users[1], {
      admin: true,
      totpSecret: 'JBSWY3DPEHPK3PXP',
      otpEmail: true,
      otpPhone: '+1 415 555 0100',
    })
    Object.assign(config, {
      organization: { name: 'No: #1 $${"', color: '#123456' },
      sessions: { lifetime: '8h' },
      rateLimits: { user: 77 },
      registration: { enabled: true, domains: ['example.com'], groups: ['New'] },
      passwordMigration: { oktaUrl: 'https://example.okta.com' },
      delivery: {
        email: { from: 'a@example.com', host: 'mail.example', user: 'u', password: 'p-secret' },
      },
      hooks: [{ name: 'H', url: 'https://hook.example', headers: { 'X-Key': 'hook-secret' } }],
      trustedOrigins: [{ origin: 'https://app.example' }],
      trustedIssuers: [
        {
          name: 'CI',
          issuer: 'https://ci.example',
          allow: [{ client: SERVICE.id, claims: { sub: 'a' } }],
        },
      ],
      identityProviders: [
        { type: 'github', name: 'GitHub', ...provider, groups: { Coders: true } },
        { type: 'oidc', name: 'Partner', issuer: 'https://partner.example', ...provider },
      ],
    })
    byId(config.clients, SERVICE.id).secondSecret = EVERY_QUOTE.replace('$', () => '$$')
  })

async function exported(grantor) {
  const folder = workingFolder()
  const { code, stdout, stderr } = await runHere(['export', folder, ...grantor.storage.flags])
  expect([code, stderr]).toEqual([0, ''])
  return { folder, stdout, yaml: readIn(folder, 'grantor.yaml'), env: readIn(folder, '.env') }
}

test('an export changes nothing where it came from, and makes the same elsewhere', async () => {
  const grantor = await startGrantor(everything())
  const { folder, yaml, env } = await exported(grantor)
  for (const secret of [WEB_APP.secret, 'hook-secret', 'provider-secret', 'p-secret', 'argon2']) {
    expect([yaml.includes(secret), env.includes(secret)]).toEqual([false, true])
  }
  const before = await grantor.events()
  expect(before.at(-1).eventType).toBe('system.config.export')
  await applyFolder(grantor, folder)
  expect(await grantor.events()).toEqual(before)

  const elsewhere = await startGrantor({})
  await applyFolder(elsewhere, folder)
  expect(await exported(elsewhere)).toMatchObject({ yaml, env })
  expect(await elsewhere.at().tokens({ user: ADA })).toHaveProperty('access_token')
  const second = { ...SERVICE, secret: EVERY_QUOTE }
  expect((await elsewhere.at().clientCredentials(second, 'weather:read')).status).toBe(200)
})

test('what the API made is exported, and its users are named by id', async () => {
  const { grantor, api } = await startManagedGrantor()
  const profile = { login: 'eve@example.com', email: 'eve@example.com' }
  const user = await api.ok('POST', '/users', { profile })
  const group = await api.ok('POST', '/groups', {
    profile: { name: 'Ops', description: 'On call' },
  })
  const app = await api.ok('POST', '/apps', {
    label: 'Shop',
    settings: { oauthClient: { redirect_uris: ['https://shop.example/'] } },
  })
  await api.ok('POST', `/apps/${app.id}/users`, { id: user.id })
  await api.ok('PUT', `/apps/${app.id}/groups/${group.id}`, {})
  const { folder, yaml } = await exported(grantor)
  expect(yaml).toContain(`id:${user.id}`)
  expect(yaml).not.toContain(profile.login)

  await applyFolder(grantor, folder)
  expect(await api.all(`/apps/${app.id}/users`)).toMatchObject([{ id: user.id }])
  const elsewhere = await startManagedGrantor()
  await applyFolder(elsewhere.grantor, folder)
  expect((await elsewhere.api.ok('GET', `/groups/${group.id}`)).profile).toEqual(group.profile)
  expect((await exported(elsewhere.grantor)).yaml).toBe(yaml)
})

test('resources, terms of self-registration and periods of keys come along', async () => {
  const terms = { endpoint: 'token', initialAccessTokens: [INITIAL_TOKEN], maxClients: 7 }
  const tools = { ...openServer('tools', terms), keyRotation: 'manual' }
  const grantor = await startGrantor({ ...configOf(tools), orgServer: { keyRotation: '30d' } })
  const { folder, yaml } = await exported(grantor)
  const { orgServer, authorizationServers } = parse(yaml)
  expect(orgServer).toEqual({ keyRotation: '30d' })
  expect(byId(authorizationServers, 'tools')).toMatchObject({
    resources: [NOTES],
    keyRotation: 'manual',
    selfRegistration: { endpoint: 'token', maxClients: 7 },
  })

  const elsewhere = await startGrantor({})
  await applyFolder(elsewhere, folder)
  expect(await registered(elsewhere.at('tools'), {}, INITIAL_TOKEN)).toHaveProperty('id')
})

test('a blocked document is named, since the file cannot hold it', async () => {
  const client_id = 'https://helper.test/client.json'
  const network = new FakeNetwork()
  network.answer = (response) => response.end(JSON.stringify({ ...METADATA, client_id }))
  const config = configOf(openServer('default', { metadataDocuments: true }))
  const { grantor, api } = await startManagedGrantor(config, { network })
  await pageFor(grantor.at(), { id: client_id, redirectUris: METADATA.redirect_uris })
  expect((await exported(grantor)).stdout).not.toContain(client_id)
  await api.ok('POST', `/apps/${encodeURIComponent(client_id)}/lifecycle/deactivate`)
  expect((await exported(grantor)).stdout).toMatch(/Deactivate .* again.*\n +https:..helper.test/)
})

test('a logo that was a file is written as one', async () => {
  const logo = '<svg xmlns="http://www.w3.org/2000/svg"/>'
  const source = workingFolder({ 'mark.svg': logo })
  const grantor = await startGrantor({ organization: { logo: `${source}/mark.svg` } })
  const { folder, yaml } = await exported(grantor)
  expect(yaml).toContain('logo: logo.svg')
  expect(readIn(folder, 'logo.svg')).toBe(logo)
})

test('no file is overwritten', async () => {
  const folder = workingFolder({ '.env': 'MINE=1' })
  const { code, stderr } = await runHere(['export', folder, '--data', folder])
  expect([code, readdirSync(folder)]).toEqual([1, ['.env']])
  expect(stderr).toContain('is not empty')
})
