import { expect, test } from 'vitest'
import { parseConfig } from '../../../src/config/config.ts'

const EMAIL = { from: 'login@example.com', host: 'smtp.example.com' }
const ACCOUNT = { user: 'grantor', password: 'smtp-test-password-1' }
const GATEWAY = { url: 'https://gateway.example.com', secret: 's'.repeat(32), channels: ['sms'] }

const parse = (delivery) => parseConfig({ delivery }, { name: 'grantor.yaml' })

test.each([
  [{}, { port: 587, tls: 'starttls' }],
  [{ port: '465' }, { port: 465, tls: 'implicit' }],
  [{ host: 'localhost', ...ACCOUNT }, { tls: 'none' }],
  [{ port: 25, tls: 'none' }, { tls: 'none' }],
])('mail with %j has %j', async (given, expected) => {
  const { data } = await parse({ email: { ...EMAIL, ...given } })

  expect(data.delivery.email).toMatchObject(expected)
})

test.each([
  [{ from: 'Login <login@example.com>' }, 'Must be a plain address'],
  [{ from: 'login@example.com\r\nBcc: eve@example.com' }, 'Must be a plain address'],
  [{ host: 'smtp://smtp.example.com' }, 'Must be a host name'],
  [{ host: 'smtp.example.com:587' }, 'without a port'],
  [{ port: 0 }, 'Must be from 1 to 65535'],
  [{ user: 'grantor' }, 'Give both user and password'],
  [{ password: 'alone' }, 'Give both user and password'],
  [{ ...ACCOUNT, tls: 'none' }, 'must not be sent without TLS'],
])('mail with %j is refused', async (given, message) => {
  await expect(parse({ email: { ...EMAIL, ...given } })).rejects.toThrow(message)
})

test.each([
  [{ url: 'http://gateway.example.com' }, 'Must be an https URL'],
  [{ secret: 'short' }, 'delivery.gateway.secret'],
  [{ secret: `whsec_${'!'.repeat(40)}` }, 'at least 24 bytes in base64'],
  [{ secret: `whsec_${'A'.repeat(28)}` }, 'at least 24 bytes in base64'],
  [{ channels: [] }, 'delivery.gateway.channels'],
  [{ channels: ['email'] }, 'delivery.gateway.channels'],
  [{ headers: { 'Webhook-Signature': 'x' } }, 'Grantor sets this header itself'],
  [{ headers: { 'X-Key': 'a\r\nb' } }, 'on one line'],
])('a gateway with %j is refused', async (given, message) => {
  await expect(parse({ gateway: GATEWAY })).resolves.toBeDefined()
  await expect(parse({ gateway: { ...GATEWAY, ...given } })).rejects.toThrow(message)
})
