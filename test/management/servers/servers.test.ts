import { decodeProtectedHeader } from 'jose'
import { describe, expect, test } from 'vitest'
import { DAY } from '../../../src/time/clock.ts'
import { TOKEN_EXCHANGE, tokenType } from '../../support/exchange.ts'
import {
  ADA,
  APP,
  accessClaims,
  self,
  serverBody,
  useServers,
  WORKER,
} from '../../support/managed-servers.ts'
import { refusalOf } from '../../support/management.ts'
import { send } from '../../support/user-agent.ts'
import { outcome, startVerifier } from '../../support/verifier.ts'

const { grantor, api, newServer, eventsOf } = useServers()
const iso = (time) => new Date(time).toISOString()

describe('a server', () => {
  test("is made in Okta's shape, and issues nothing without a policy", async () => {
    const body = serverBody({ description: 'Sells', issuerMode: 'DYNAMIC', jwks: {} })
    const made = await api.post('/authorizationServers', body)
    const { id } = made.body

    expect(made.status).toBe(201)
    expect(made.body).toMatchObject({
      id: expect.stringMatching(/^aus\w{17}$/),
      ...serverBody({ description: 'Sells', issuerMode: 'DYNAMIC' }),
      issuer: grantor.at(id).issuer,
      status: 'ACTIVE',
      default: false,
      managedBy: 'api',
    })
    expect(await api.ok('GET', self(made.body))).toEqual(made.body)
    expect(await eventsOf(made)).toEqual(['oauth2.as.created'])
    await api.ok('POST', `${self(made.body)}/scopes`, { name: 'read' })
    const refused = await grantor.at(id).clientCredentials(WORKER, 'read')
    expect(refused.body.error).toBe('access_denied')
  })

  test("is replaced, keeping its parts and Grantor's own settings", async () => {
    const { path, forWorker } = await newServer({ description: 'Old' })

    const put = await api.put(path, { name: 'Till', audiences: ['api://till'] })

    expect(put.body).toMatchObject({ name: 'Till', grantor: { signingAlgorithm: 'ES256' } })
    expect(put.body.description).toBeUndefined()
    expect(accessClaims(await forWorker()).aud).toBe('api://till')
    expect(await eventsOf(put)).toEqual(['oauth2.as.updated'])
    expect(await eventsOf(await api.put(path, put.body))).toEqual([])
  })

  test('is found by the start of its name or audience, in pages', async () => {
    const first = await newServer({ name: 'Garden' })
    const second = await newServer({ audiences: ['garden-api'] })

    const found = await api.all('/authorizationServers?q=GARD&limit=1')

    expect(found.map(({ id }) => id).sort()).toEqual([first.server.id, second.server.id].sort())
  })

  test.each([
    [{ audiences: [] }, /audiences: Must hold exactly one/],
    [{ audiences: ['a', 'b'] }, /audiences: Must hold exactly one/],
    [{ name: ' ' }, /name: Must not be empty/],
    [{ accessTokenEncryptedResponseAlgorithm: 'RSA-OAEP-256' }, /not encrypted/],
    [{ grantor: { keyRotation: '1h' } }, /keyRotation: Must be from 1d/],
    [{ grantor: { keyRotation: 'never' } }, /keyRotation: Must be a duration, .* or manual/],
    [{ grantor: { trustedServers: ['nowhere'] } }, /no server "nowhere"/],
    [{ grantor: { policies: [] } }, /grantor.policies: Grantor does not implement/],
  ])('is refused with %j', async (changes, problem) => {
    const refusal = refusalOf(await api.post('/authorizationServers', serverBody(changes)))

    expect(refusal).toMatch(/^400 E0000001/)
    expect(refusal).toMatch(problem)
  })

  test('serves nothing while inactive, and its tokens end for good', async () => {
    const { server, path, at, forWorker, forUser } = await newServer()
    const { access_token, refresh_token } = (await forUser(ADA, 'read offline_access')).body
    const tokens = [access_token, refresh_token, (await forWorker()).body.access_token]
    const areActive = () =>
      Promise.all(tokens.map(async (token) => (await at.introspect(APP, token)).active))
    expect(await areActive()).toEqual([true, true, true])

    const deactivated = await api.post(server._links.deactivate.href)

    expect(await eventsOf(deactivated)).toContain('oauth2.as.deactivated')
    expect((await forWorker()).status).toBe(404)
    expect((await send(`${at.base}/keys`)).status).toBe(404)
    expect((await send(server._links.metadata[0].href)).status).toBe(404)
    const inactive = await api.ok('PUT', path, serverBody())
    expect(inactive.status).toBe('INACTIVE')

    expect(await eventsOf(await api.post(inactive._links.activate.href))).toEqual([
      'oauth2.as.activated',
    ])
    expect(await areActive()).toEqual([false, false, false])
    const fresh = (await forWorker()).body.access_token
    const { verifier } = await startVerifier({
      issuer: at.issuer,
      audience: 'api://shop',
      now: () => grantor.now(),
    })
    expect(await outcome(verifier.verify(fresh))).toBe('accepted')
    expect(await outcome(verifier.verify(tokens[2]))).not.toBe('accepted')
  })

  test('is deleted, unless it is default', async () => {
    const { path, forWorker } = await newServer()

    expect(await eventsOf(await api.delete(path))).toEqual(['oauth2.as.deleted'])

    expect(refusalOf(await api.get(path))).toMatch(/^404 E0000007 .*AuthorizationServer/)
    expect((await forWorker()).status).toBe(404)
    expect(refusalOf(await api.delete('/authorizationServers/default'))).toMatch(
      /^400 .*cannot be deleted/,
    )
  })

  test('is never the org server', async () => {
    expect((await api.put('/authorizationServers/org', serverBody())).status).toBe(404)
  })
})

describe('keys', () => {
  const kidOf = ({ body }) => decodeProtectedHeader(body.access_token).kid

  test('rotate: the next one signs, and the old one still verifies', async () => {
    const { server, path, at, forWorker } = await newServer()
    const [active, next] = await api.ok('GET', server._links.keys.href)
    const before = await forWorker()
    expect(kidOf(before)).toBe(active.kid)
    grantor.advance('10m')

    const rotated = await api.post(server._links.rotateKey.href, { use: 'sig' })

    expect(rotated.body).toMatchObject([
      { status: 'ACTIVE', kid: next.kid },
      { status: 'NEXT' },
      { status: 'EXPIRED', kid: active.kid },
    ])
    expect(rotated.text).not.toContain('"d"')
    expect(await eventsOf(rotated)).toEqual(['app.oauth2.as.key.rollover'])
    expect(kidOf(await forWorker())).toBe(next.kid)
    expect((await at.introspect(WORKER, before.body.access_token)).active).toBe(true)
    expect((await api.ok('GET', self(active))).status).toBe('EXPIRED')
    expect((await api.ok('GET', path)).credentials.signing).toMatchObject({
      kid: next.kid,
      lastRotated: iso(grantor.now()),
      nextRotation: iso(grantor.now() + 90 * DAY),
    })
    expect((await api.get(`${server._links.keys.href}/other`)).status).toBe(404)
    expect((await api.post(server._links.rotateKey.href, { use: 'enc' })).status).toBe(400)
  })

  test('have a mode, which is the setting keyRotation', async () => {
    const { server, path } = await newServer()
    const mode = (rotationMode) => ({ credentials: { signing: { rotationMode } } })
    const put = async (body) => {
      const { credentials, grantor } = await api.ok('PUT', path, body)
      return [
        credentials.signing.rotationMode,
        grantor.keyRotation,
        credentials.signing.nextRotation,
      ]
    }
    const after = (days) => iso(grantor.now() + days * DAY)

    expect(await put({ ...server, ...mode('MANUAL') })).toEqual(['MANUAL', 'manual', undefined])
    expect(await put(serverBody())).toEqual(['MANUAL', 'manual', undefined])
    expect(await put(serverBody(mode('AUTO')))).toEqual(['AUTO', '90d', after(90)])
    expect(await put({ ...server, grantor: { keyRotation: '7d' } })).toEqual([
      'AUTO',
      '7d',
      after(7),
    ])
    expect(await put(serverBody(mode('AUTO')))).toEqual(['AUTO', '7d', after(7)])
  })
})

describe('a trusted server', () => {
  test('has its tokens exchanged until the trust is taken back', async () => {
    const [source, target] = [await newServer(), await newServer()]
    const path = `${target.path}/associatedServers`
    const subject_token = (await source.forUser()).body.access_token
    const fields = { subject_token, subject_token_type: tokenType('access_token'), scope: 'read' }
    const exchange = () =>
      target.at.post('token', WORKER, {
        grant_type: TOKEN_EXCHANGE,
        audience: 'api://shop',
        ...fields,
      })
    expect((await exchange()).text).toContain('trusted authorization server')

    const added = await api.ok('POST', path, { trusted: [source.server.id] })

    expect(added).toMatchObject([{ id: source.server.id }])
    expect(await api.all(`${path}?trusted=true`)).toEqual(added)
    const others = await api.all(`${path}?trusted=false&q=def`)
    expect(others).toMatchObject([{ id: 'default', default: true }])
    expect((await exchange()).status).toBe(200)

    await api.ok('DELETE', `${path}/${source.server.id}`)
    expect((await exchange()).text).toContain('trusted authorization server')
    expect((await api.delete(`${path}/${source.server.id}`)).status).toBe(404)
  })

  test('is forgotten when it is deleted', async () => {
    const [source, target] = [await newServer(), await newServer()]
    await api.ok('POST', `${target.path}/associatedServers`, { trusted: [source.server.id, 'org'] })

    await api.ok('DELETE', source.path)

    expect((await api.ok('GET', target.path)).grantor.trustedServers).toEqual(['org'])
  })
})
