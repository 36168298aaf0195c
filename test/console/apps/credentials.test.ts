import { generateKeyPairSync } from 'node:crypto'
import { expect, test } from 'vitest'
import { useConsole } from '../../support/console.ts'
import { addApp, copiesOn, post } from '../../support/console-apps.ts'
import { wordsOn } from '../../support/html.ts'

const { grantor, api, admin } = useConsole({
  authorizationServers: [{ id: 'default', scopes: [{ name: 'read' }] }],
})
const works = async (id, secret) =>
  (await grantor.at().clientCredentials({ id, secret }, 'read')).status === 200
const listOf = (id, kind) => api.ok('GET', `/apps/${id}/credentials/${kind}`)
const keysOf = async (id) => (await api.ok('GET', `/apps/${id}`)).settings.oauthClient.jwks?.keys

const { publicKey, privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' })
const PEM = publicKey.export({ type: 'spki', format: 'pem' })

test('a secret is replaced with no moment at which the app is refused', async () => {
  const { id, path, secret } = await addApp(admin, 'service')
  const [first] = await listOf(id, 'secrets')
  const page = await admin.submit(`${path}/credentials`, 'addSecret')
  const next = copiesOn(page)['the client secret']
  const working = async () => [await works(id, secret), await works(id, next)]
  expect(await working()).toEqual([true, true])

  await admin.submit(`${path}/secrets/${first.id}/deactivate`, 'confirm')
  expect(await working()).toEqual([false, true])
  await admin.submit(`${path}/credentials`, 'activateSecret')
  expect(await working()).toEqual([true, true])

  await admin.submit(`${path}/secrets/${first.id}/deactivate`, 'confirm')
  await admin.submit(`${path}/secrets/${first.id}/delete`, 'confirm')
  expect(await working()).toEqual([false, true])
  expect(await listOf(id, 'secrets')).toHaveLength(1)
})

test('the last secret stays, and there is no third', async () => {
  const { id, path, secret } = await addApp(admin, 'service')
  const [only] = await listOf(id, 'secrets')
  const confirming = async (verb) =>
    wordsOn(await admin.submit(`${path}/secrets/${only.id}/${verb}`, 'confirm'))

  expect(await confirming('deactivate')).toContain('This is the last active secret.')
  expect(await confirming('delete')).toContain('Deactivate it first.')
  expect((await post(admin, `${path}/credentials`, 'addSecret')).status).toBe(200)
  expect((await post(admin, `${path}/credentials`, 'addSecret')).status).toBe(400)
  expect(await works(id, secret)).toBe(true)
})

test('a key pair is made, and only its public half is kept', async () => {
  const { id, path } = await addApp(admin, 'service')
  const page = await admin.submit(`${path}/credentials`, 'makeKey')
  const { n, d, kid } = JSON.parse(copiesOn(page)['the private key'])

  expect(await keysOf(id)).toMatchObject([{ n, kid }])
  expect(JSON.stringify(await keysOf(id))).not.toContain(d)
  expect((await admin.browser.open(page.url)).text).not.toContain(d)
})

test.each([
  ['PEM', PEM.replaceAll('\n', '\r\n')],
  ['JSON', `\uFEFF${JSON.stringify(publicKey.export({ format: 'jwk' }))}`],
])('a public key is pasted as %s, once', async (_, jwks) => {
  const { id, path } = await addApp(admin, 'service')
  await post(admin, `${path}/keys/~new`, 'add', { jwks })

  expect(await keysOf(id)).toMatchObject([publicKey.export({ format: 'jwk' })])
  expect(wordsOn(await post(admin, `${path}/keys/~new`, 'add', { jwks }))).toContain('already has')
})

test.each([
  ['a private key in PEM', privateKey.export({ type: 'pkcs8', format: 'pem' })],
  ['a private JWK', JSON.stringify(privateKey.export({ format: 'jwk' }))],
  ['broken JSON', '{"kty":'],
  ['an empty object', '{}'],
  ['other text', 'ssh-rsa AAAA'],
])('%s is refused', async (_, jwks) => {
  const { id, path } = await addApp(admin, 'service')
  const page = await post(admin, `${path}/keys/~new`, 'add', { jwks })

  expect(page.text).toMatch(/name="jwks"[^>]*aria-invalid="true"/)
  expect(await keysOf(id)).toBeUndefined()
})

test('going over to a key ends the secret, and coming back shows a new one', async () => {
  const { id, path, secret } = await addApp(admin, 'service')
  const choose = (authMethod) => post(admin, `${path}/credentials/method`, 'save', { authMethod })
  expect((await choose('private_key_jwt')).status).toBe(400)

  await post(admin, `${path}/keys/~new`, 'add', { jwks: PEM })
  await choose('private_key_jwt')
  expect(await works(id, secret)).toBe(false)

  const next = copiesOn(await choose('secret'))['the client secret']
  expect([await works(id, secret), await works(id, next)]).toEqual([false, true])
  expect(copiesOn(await choose('client_secret_basic'))).toEqual({})
})
