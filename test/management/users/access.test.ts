import { describe, expect, test } from 'vitest'
import { ADA, LEGACY, SPA, WEB_APP } from '../../support/example.ts'
import { useDirectory } from './setting.ts'

const { grantor, api, addUser, addActiveUser, grant, eventsOf } = useDirectory()

const OFFLINE = 'openid offline_access'
const refreshes = async (client, { refresh_token }, server = 'default') =>
  (await grantor.at(server).refresh(client, refresh_token)).status === 200
const isActive = async (client, { access_token }) =>
  (await grantor.at().introspect(client, access_token)).active

describe('consents', () => {
  async function consenting() {
    const user = await addActiveUser()
    const tokens = await grantor.at().tokens({ user, scope: `${OFFLINE} photos:read` })
    const [consent] = await api.ok('GET', `/users/${user.id}/grants?expand=scope`)
    return { user, tokens, consent, base: `/users/${user.id}` }
  }

  test('are listed by user, client and scope', async () => {
    const { user, consent, base } = await consenting()
    const scope = { id: consent.scopeId, name: 'photos:read' }
    const parties = { userId: user.id, clientId: WEB_APP.id, issuer: grantor.at().issuer }
    expect(consent).toMatchObject({ ...parties, _embedded: { scope } })
    expect(await api.ok('GET', `${base}/grants/${consent.id}?expand=scope`)).toEqual(consent)
    const count = async (path) => (await api.ok('GET', base + path)).length
    expect(await count(`/grants?scopeId=${scope.id}`)).toBe(1)
    expect(await count('/grants?scopeId=other')).toBe(0)
    expect(await count('/clients/web-app/grants')).toBe(1)
    expect(await count('/clients/spa/grants')).toBe(0)
    expect(await api.ok('GET', `${base}/clients`)).toMatchObject([{ client_name: 'Printr' }])
    expect((await api.delete(`/users/${ADA.login}/grants/${consent.id}`)).status).toBe(404)
  })

  test.each(['/grants/ID', '/grants', '/clients/web-app/grants'])(
    'are withdrawn at %s, with the tokens that hold them',
    async (path) => {
      const { user, tokens, consent, base } = await consenting()
      await api.ok('DELETE', `${base}/clients/spa/grants`)
      expect(await isActive(WEB_APP, tokens)).toBe(true)
      await api.ok('DELETE', base + path.replace('ID', consent.id))
      expect(await api.ok('GET', `${base}/grants`)).toEqual([])
      expect(await refreshes(WEB_APP, tokens)).toBe(false)
      expect(await eventsOf(user)).toContain('app.oauth2.as.consent.revoke')
    },
  )
})

describe('refresh tokens', () => {
  const offline = async (user, server = 'default') =>
    (await grant(user, { scope: OFFLINE, server })).body

  test.each([
    '/users/USER/clients/legacy/tokens',
    '/apps/legacy/tokens',
    '/authorizationServers/default/clients/legacy/tokens',
  ])('are listed and revoked at %s', async (template) => {
    const user = await addActiveUser()
    const path = template.replace('USER', user.id)
    const first = await offline(user)
    const [{ id }] = await api.ok('GET', path)
    const second = await offline(user)
    await grant(user)
    const listed = await api.all(`${path}?limit=1`)
    expect(listed).toHaveLength(2)
    expect(JSON.stringify(listed)).not.toContain(first.refresh_token)
    expect(await api.ok('GET', `${path}/${id}?expand=scope`)).toMatchObject({
      userId: user.id,
      scopes: expect.arrayContaining(['offline_access']),
      _embedded: { scopes: expect.arrayContaining([expect.objectContaining({ name: 'openid' })]) },
    })

    await api.ok('DELETE', `${path}/${id}`)
    expect([await refreshes(LEGACY, first), await isActive(LEGACY, first)]).toEqual([false, false])
    expect(await refreshes(LEGACY, second)).toBe(true)
    expect((await api.get(`${path}/${id}`)).status).toBe(404)
    await api.ok('DELETE', path)
    expect(await refreshes(LEGACY, second)).toBe(false)
    expect(await eventsOf(user)).toContain('app.oauth2.as.token.revoke')
  })

  test('of another user, client or server are out of reach', async () => {
    const [user, other] = [await addActiveUser(), await addUser()]
    const tokens = await offline(user, 'org')
    const [{ id, issuer }] = await api.ok('GET', `/users/${user.id}/clients/legacy/tokens`)
    expect(issuer).toBe(grantor.url)
    const elsewhere = [
      `/users/${other.id}/clients/legacy`,
      '/apps/spa',
      '/authorizationServers/default/clients/legacy',
    ]
    for (const path of elsewhere) {
      expect((await api.delete(`${path}/tokens/${id}`)).status).toBe(404)
      await api.ok('DELETE', `${path}/tokens`)
    }
    for (const path of ['/apps/nothing', '/authorizationServers/nothing/clients/legacy']) {
      expect((await api.delete(`${path}/tokens`)).status).toBe(404)
    }
    expect(await refreshes(LEGACY, tokens, 'org')).toBe(true)
  })

  test('keep their id when they rotate, and leave the lists when they expire', async () => {
    const tokens = await grantor.at().tokens({ client: SPA, scope: OFFLINE })
    const [{ id }] = await api.ok('GET', '/apps/spa/tokens')
    expect(await refreshes(SPA, tokens)).toBe(true)
    expect(await api.ok('GET', '/apps/spa/tokens')).toMatchObject([{ id }])
    const clients = () => api.ok('GET', '/authorizationServers/default/clients')
    expect(await clients()).toContainEqual(expect.objectContaining({ client_id: 'spa' }))
    grantor.advance('8d')
    expect([await api.ok('GET', '/apps/spa/tokens'), await clients()]).toEqual([[], []])
  })
})

describe('sessions', () => {
  async function signedIn() {
    const user = await addActiveUser()
    const { browser, redeem } = await grantor.at().authorize({ user, scope: OFFLINE })
    const own = () => browser.request(`${grantor.url}/api/v1/sessions/me`)
    return { user, own, tokens: (await redeem()).body, id: (await own()).body.id }
  }

  test('are shown, prolonged and ended by their id', async () => {
    const { user, own, id } = await signedIn()
    const session = await api.ok('GET', `/sessions/${id}`)
    expect(session).toMatchObject({ userId: user.id, amr: ['pwd'] })
    grantor.advance('10m')
    expect((await api.ok('GET', `/sessions/${id}`)).expiresAt).toBe(session.expiresAt)
    const { expiresAt } = await api.ok('POST', `/sessions/${id}/lifecycle/refresh`)
    expect(Date.parse(expiresAt) - Date.parse(session.expiresAt)).toBe(600_000)
    await api.ok('DELETE', `/sessions/${id}`)
    expect([(await own()).status, (await api.get(`/sessions/${id}`)).status]).toEqual([404, 404])
  })

  test('do not come back once they have expired', async () => {
    const { id } = await signedIn()
    grantor.advance('3h')
    expect((await api.post(`/sessions/${id}/lifecycle/refresh`)).status).toBe(404)
  })

  test.each([false, true])('of a user all end, with oauthTokens=%s', async (oauthTokens) => {
    const { user, own, tokens } = await signedIn()
    await api.ok('DELETE', `/users/${user.id}/sessions?oauthTokens=${oauthTokens}`)
    expect((await own()).status).toBe(404)
    expect(await refreshes(WEB_APP, tokens)).toBe(!oauthTokens)
  })
})
