import { randomUUID } from 'node:crypto'
import { decodeJwt } from 'jose'
import { expect, test } from 'vitest'
import { GRANTOR_PARTY } from '../../../src/audit/event.ts'
import { putProvider } from '../../../src/provisioning/documents/identity-providers.ts'
import { press, useChromium } from '../../support/chromium.ts'
import { AWKWARD, expectSoundPage, follow, useConsole } from '../../support/console.ts'
import { SERVICE } from '../../support/example.ts'
import { accessPatch, add, commands, useHookService } from '../../support/hook-service.ts'
import { addHookedServer } from '../../support/managed-servers.ts'
import { PARTNER } from '../../support/saml-provider.ts'
import {
  APP,
  CREDENTIALS,
  claimsAfter,
  signInWith,
  useMockProviders,
} from '../../support/social-provider.ts'
import { send } from '../../support/user-agent.ts'

const AUTHOR = { actor: GRANTOR_PARTY, origin: { requestId: 'setup' } }

const mock = await useMockProviders(() => grantor.now())
const service = await useHookService()
const { grantor, api, admin } = useConsole({
  clients: [APP, SERVICE],
  identityProviders: [PARTNER],
})
const chromium = useChromium()

const fill = async (page, fields) => {
  for (const [label, text] of Object.entries(fields)) {
    await page.getByLabel(label, { exact: true }).fill(text)
  }
}
const idOn = (page) => new URL(page.url()).pathname.split('/').at(-1)
const noticeOn = (page) => page.getByRole('status').textContent()
const consequencesOn = (page) => page.locator('.consequences').textContent()

test('a provider is added, signs a person in, and is deactivated and deleted', async () => {
  const page = await admin.tab(chromium, '/admin/providers')
  await follow(page, 'New provider')
  await expectSoundPage(page, 'providers-kinds')
  await page.getByRole('link', { name: 'OpenID Connect' }).click()
  await fill(page, {
    Name: AWKWARD,
    Issuer: `${mock.url}/acme`,
    'Client ID': CREDENTIALS.clientId,
    'Client secret': CREDENTIALS.clientSecret,
    'Who may sign in with it': '*@social.test',
  })
  const redirectUri = await page.locator('.copyable code').textContent()
  await expectSoundPage(page, 'providers-new')
  await page.getByText('Profile and groups').click()
  await fill(page, { 'Attribute 1': 'department', 'Expression of attribute 1': 'idpuser.(' })
  await press(page, 'Add provider')
  expect(await page.getByLabel('Expression of attribute 1').getAttribute('aria-invalid')).toBe(
    'true',
  )
  await expectSoundPage(page, 'providers-refused')
  await fill(page, {
    'Expression of attribute 1': '"Sales"',
    'Client secret': CREDENTIALS.clientSecret,
  })
  await press(page, 'Add provider')

  const id = idOn(page)
  const { sub } = await claimsAfter(grantor, await signInWith(grantor, id))
  expect(mock.asked.redirect_uri).toBe(redirectUri)
  expect((await api.ok('GET', `/users/${sub}`)).profile.department).toBe('Sales')
  await page.reload()
  await expectSoundPage(page, 'providers-one')

  await follow(page, 'Deactivate')
  expect(await consequencesOn(page)).toContain('Tokens that 1 person got through it are revoked.')
  await expectSoundPage(page, 'providers-deactivate')
  await press(page, 'Deactivate provider')
  expect((await api.ok('GET', `/idps/${id}`)).status).toBe('INACTIVE')
  await press(page, 'Activate')
  expect((await claimsAfter(grantor, await signInWith(grantor, id))).sub).toBe(sub)
  await follow(page, 'Identity providers')
  await expectSoundPage(page, 'providers')

  await follow(page, AWKWARD)
  await follow(page, 'Delete')
  expect(await consequencesOn(page)).toContain('It made the accounts of 1 person')
  await press(page, 'Delete provider')
  expect((await api.get(`/idps/${id}`)).status).toBe(404)
  await follow(page, PARTNER.name)
  await expectSoundPage(page, 'providers-filed')
})

test('saving an untouched form changes nothing, whatever the kind', async () => {
  const { services } = grantor.server
  const endpoints = { authorization: mock.url, token: mock.url, userinfo: mock.url }
  const social = {
    ...CREDENTIALS,
    loginPattern: 'a.*',
    maxClockSkew: '90s',
    cosmetic: { pkce: true },
  }
  const inputs = [
    { ...social, type: 'google', issuer: `${mock.url}/google`, linkAccounts: false },
    { ...social, type: 'microsoft', url: mock.url, tenant: randomUUID(), ownCallback: true },
    { ...social, type: 'github', url: mock.url, updateProfile: true, linkByEmail: ['a.test'] },
    {
      ...social,
      type: 'okta',
      issuer: `${mock.url}/okta`,
      endpoints: { ...endpoints, jwks: mock.url },
    },
    {
      ...social,
      type: 'oauth2',
      issuer: `${mock.url}/plain`,
      endpoints,
      groups: { Everyone: true },
    },
    { ...PARTNER, issuer: 'urn:other', audience: 'us', clients: [SERVICE.id], satisfiesMfa: true },
  ]
  const page = await admin.tab(chromium, '/admin/providers')
  for (const input of inputs) {
    const { id } = await services.provisioning.edit(AUTHOR, 'api', (edit) =>
      putProvider(edit, { ...input, name: input.type, logins: ['a*', 'b*'] }),
    )
    await page.goto(`/admin/providers/${id}`)
    await press(page, 'Save')
    expect(await noticeOn(page)).toBe('The provider was saved.')
  }
  expect(await grantor.events({ type: 'system.idp.lifecycle.update' })).toEqual([])
})

test('a hook is added, called with its secret, and says which rule depends on it', async () => {
  const page = await admin.tab(chromium, '/admin/hooks')
  await expectSoundPage(page, 'hooks-empty')
  await follow(page, 'New hook')
  await fill(page, {
    Name: AWKWARD,
    URL: service.url,
    'Secret header 1': 'X-Key',
    'Secret value 1': 'hush',
  })
  await page.getByLabel('Refuse the tokens').check()
  await expectSoundPage(page, 'hooks-new')
  await press(page, 'Add hook')

  const { server } = await addHookedServer(api, idOn(page))
  service.answer = commands(accessPatch(add('/claims/plan', 'gold')))
  const { body } = await grantor.at(server.id).clientCredentials(SERVICE, 'read')
  expect([decodeJwt(body.access_token).plan, service.calls[0].headers['x-key']]).toEqual([
    'gold',
    'hush',
  ])
  await page.reload()
  await expectSoundPage(page, 'hooks-one')

  await follow(page, 'Deactivate')
  expect(await consequencesOn(page)).toContain('The rule Hooked of Shop will refuse every token.')
  await press(page, 'Deactivate hook')
  expect((await grantor.at(server.id).clientCredentials(SERVICE, 'read')).status).toBe(400)

  await api.ok('POST', `/authorizationServers/${server.id}/lifecycle/deactivate`)
  await api.ok('DELETE', `/authorizationServers/${server.id}`)
  await page.reload()
  await follow(page, 'Delete')
  await press(page, 'Delete hook')
  expect(await api.all('/inlineHooks')).toEqual([])
})

test('an origin may call with the session cookie until it is deleted', async () => {
  const origin = 'https://shop.test'
  const allowed = async () => {
    const { headers } = await send(`${grantor.url}/api/v1/sessions/me`, { headers: { origin } })
    return headers.get('access-control-allow-origin')
  }
  const page = await admin.tab(chromium, '/admin/origins/~new')
  await fill(page, { Origin: origin, Name: AWKWARD })
  await expectSoundPage(page, 'origins-new')
  await press(page, 'Add origin')
  expect(await allowed()).toBe(origin)
  await expectSoundPage(page, 'origins-one')
  await follow(page, 'Trusted origins')
  await expectSoundPage(page, 'origins')

  await follow(page, AWKWARD)
  await follow(page, 'Delete')
  expect(await consequencesOn(page)).toContain(`Pages at ${origin} can no longer call`)
  await press(page, 'Delete origin')
  expect([await noticeOn(page), await allowed()]).toEqual(['The origin was deleted.', null])
})
