import { expect, test } from 'vitest'
import { ADA } from '../../support/example.ts'
import { lastMessage } from '../../support/factors.ts'
import { useManagedGrantor } from '../../support/management.ts'
import { APP, claimsAfter, signInWith, useMockProviders } from '../../support/social-provider.ts'

const mock = await useMockProviders(() => grantor.now())
const { grantor, api } = useManagedGrantor(
  {
    users: [ADA],
    clients: [APP],
    authorizationServers: [{ id: 'default', signingAlgorithm: 'ES256' }],
    identityProviders: [mock.entry('used'), mock.entry('unused')],
  },
  { development: true },
)

test("a provider's user shows that provider, and their sign-in there", async () => {
  const { sub } = await claimsAfter(grantor, await signInWith(grantor, 'used'))
  const user = await api.ok('GET', `/users/${sub}`)
  expect(user.credentials).toEqual({ provider: { type: 'FEDERATION', name: 'FEDERATION' } })
  expect(Date.parse(user.lastLogin)).toBe(grantor.now())
  expect(await api.ok('GET', `/users/${sub}/idps`)).toMatchObject([{ id: 'used', type: 'OIDC' }])
  expect(await api.ok('GET', `/users/${ADA.login}/idps`)).toEqual([])
})

test("a user's app links are those of the active apps that they are assigned to", async () => {
  const oauthClient = {
    grant_types: ['authorization_code'],
    redirect_uris: ['https://wiki.test/callback'],
    initiate_login_uri: 'https://wiki.test/start',
  }
  const body = { name: 'oidc_client', label: 'Wiki', signOnMode: 'OPENID_CONNECT' }
  const app = await api.ok('POST', '/apps', { ...body, settings: { oauthClient } })
  const { id } = await api.ok('GET', `/users/${ADA.login}`)
  const linkToWiki = async () =>
    (await api.ok('GET', `/users/${id}/appLinks`)).find(({ label }) => label === 'Wiki')?.linkUrl

  expect(await linkToWiki()).toBeUndefined()
  await api.ok('POST', `/apps/${app.id}/users`, { id })
  expect(await linkToWiki()).toBe(`https://wiki.test/start?iss=${encodeURIComponent(grantor.url)}`)
  await api.ok('POST', `/apps/${app.id}/lifecycle/deactivate`)
  expect(await linkToWiki()).toBeUndefined()
})

test('a new user without a password is mailed a link', async () => {
  await api.ok('POST', '/users', { profile: { login: 'new@example.com' } })
  expect(lastMessage(grantor)).toMatchObject({ to: 'new@example.com', purpose: 'activation' })
})
