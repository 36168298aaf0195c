import { expect, test } from 'vitest'
import { CALLBACK, createApiClient, createApp, webApp } from '../../support/apps.ts'
import { example } from '../../support/example.ts'
import { startGrantor } from '../../support/grantor.ts'
import { useManagedGrantor } from '../../support/management.ts'
import { send } from '../../support/user-agent.ts'

const PATH = '/oauth2/v1/clients'
const WEB = { client_name: 'Shop', redirect_uris: [CALLBACK] }
const JOB = {
  client_name: 'Job',
  application_type: 'service',
  grant_types: ['client_credentials'],
  response_types: ['token'],
}

const { grantor, api } = useManagedGrantor(example())

async function ask({ client_id: id, client_secret: secret }) {
  return (await grantor.at().clientCredentials({ id, secret }, 'weather:read')).status
}

test('a client is registered, read, replaced, given a new secret and deleted', async () => {
  const { status, body: made } = await api.post(PATH, { ...JOB, software_id: 'unknown here' })
  const path = `${PATH}/${made.client_id}`
  expect([status, await ask(made)]).toEqual([201, 200])
  expect(made).toMatchObject({
    ...JOB,
    client_id_issued_at: Math.floor(grantor.now() / 1000),
    client_secret_expires_at: 0,
    token_endpoint_auth_method: 'client_secret_basic',
  })
  expect(await api.all(`${PATH}?q=jo`)).toEqual([{ ...made, client_secret: undefined }])

  const renamed = { ...made, client_name: 'Nightly' }
  expect(await api.ok('PUT', path, renamed)).toEqual(renamed)
  expect((await api.ok('GET', `/apps/${made.client_id}`)).label).toBe('Nightly')

  const second = await api.ok('POST', `/apps/${made.client_id}/credentials/secrets`)
  const renewed = await api.ok('POST', `${path}/lifecycle/newSecret`)
  const statuses = [await ask(made), await ask({ ...made, ...second }), await ask(renewed)]
  expect(statuses).toEqual([401, 401, 200])

  await api.ok('DELETE', path)
  expect((await api.get(path)).status).toBe(404)
  expect(await ask(renewed)).toBe(400)
})

test('a registered client asks for consent, and has nobody assigned', async () => {
  const { client_id, consent_method } = await api.ok('POST', PATH, WEB)

  expect(consent_method).toBe('REQUIRED')
  expect(await api.all(`/apps/${client_id}/users`)).toEqual([])
})

test('a PUT keeps what this form has no member for', async () => {
  const { path, id } = await createApp(
    api,
    webApp({
      profile: { tier: 'gold' },
      credentials: { pkce_required: true },
      settings: { implicitAssignment: true, notes: { admin: 'Ask Ann' } },
      oauthClient: { refresh_token: { rotation_type: 'ROTATE', leeway: 5 } },
      grantor: { requireSecondFactor: true, requirePushedRequests: true },
    }),
  )
  const before = await api.ok('GET', path)

  await api.ok('PUT', `${PATH}/${id}`, WEB)

  expect(await api.ok('GET', path)).toEqual(before)
})

test.each([
  [{ client_name: undefined }, 'invalid_client_metadata client_name: This key is missing'],
  [{ redirect_uris: ['/relative'] }, 'invalid_redirect_uri redirect_uris.0: Must be an absolute'],
  [{ redirect_uris: [] }, 'invalid_redirect_uri redirect_uris: The grant type'],
  [{ client_id: 'my-own-id' }, 'invalid_client_metadata client_id: It cannot be chosen'],
  [{ client_secret: 'my-own-long-secret' }, 'invalid_client_metadata client_secret: It cannot'],
  [{ scope: 'openid' }, 'invalid_client_metadata scope: Grantor does not implement'],
  [{ default_max_age: 60 }, 'invalid_client_metadata default_max_age: Grantor does not'],
])('registration is refused for %j', async (changes, refusal) => {
  const { status, body } = await api.post(PATH, { ...WEB, ...changes })

  expect(`${status} ${body.error} ${body.error_description}`).toContain(`400 ${refusal}`)
})

test('a public client gets no secret', async () => {
  const made = await api.ok('POST', PATH, { ...WEB, application_type: 'browser' })
  const renewal = await api.post(`${PATH}/${made.client_id}/lifecycle/newSecret`)

  expect(made).not.toHaveProperty('client_secret')
  expect(renewal.body.error).toBe('invalid_client_metadata')
})

test('okta.clients.register allows registering and nothing else', async () => {
  const caller = await (await createApiClient(grantor, api, ['okta.clients.register'])).signIn()
  const { client_id } = await caller.ok('POST', PATH, WEB)

  expect((await caller.get(`${PATH}/${client_id}`)).status).toBe(403)
  expect((await caller.put(`${PATH}/${client_id}`, WEB)).status).toBe(403)
})

test("discovery names the endpoint in Okta's profile, where it is served", async () => {
  const endpointOf = async ({ issuer }) =>
    (await send(`${issuer}/.well-known/openid-configuration`)).body.registration_endpoint
  const unmanaged = await startGrantor({}, { management: false })

  expect(await endpointOf(grantor.at('org'))).toBe(grantor.url + PATH)
  expect(await endpointOf(grantor.at())).toBe(grantor.url + PATH)
  expect(await endpointOf(grantor.at('modern'))).toBeUndefined()
  expect(await endpointOf(unmanaged.at())).toBeUndefined()
})
