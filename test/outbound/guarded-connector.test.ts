import { beforeEach, describe, expect, onTestFinished, test } from 'vitest'
import { Outbound } from '../../src/outbound/outbound.ts'
import { askWith, assertionBy, clientKey } from '../support/client-keys.ts'
import { FakeNetwork, PUBLIC_ADDRESS } from '../support/fake-network.ts'
import { useGrantor } from '../support/grantor.ts'
import { reply } from '../support/hook-service.ts'

// Every name and address in this file goes to this network, which dials nothing.
const network = new FakeNetwork()
const KEY = clientKey('one')
const CLIENT = { id: 'by-url', type: 'service' }
const KEYS_URL = 'https://keys.test/jwks'
const SERVER = {
  id: 'default',
  audience: 'api://default',
  signingAlgorithm: 'ES256',
  scopes: [{ name: 'weather:read' }],
}

const dialled = () => network.targets.map(({ hostname }) => hostname)

beforeEach(() => {
  network.reset()
  network.answer = reply({ keys: [KEY.jwk] })
})

/** Gives a function that authenticates by a key at `url`, and tells the cause if that fails. */
function useClientWithUrl(options = {}) {
  const grantor = useGrantor({ authorizationServers: [SERVER] }, { ...options, network })
  return async ({ url = KEYS_URL, addresses = [PUBLIC_ADDRESS], allow = [], lookUp }) => {
    network.lookUp = lookUp ?? (() => addresses)
    const clients = [{ ...CLIENT, jwksUri: url }]
    await grantor.apply({ authorizationServers: [SERVER], clients, outbound: { allow } })
    // Past the life of any cached key.
    grantor.advance('2h')
    const response = await askWith(grantor.at(), await assertionBy(grantor, CLIENT, KEY))
    return response.status === 200 ? 'accepted' : grantor.logOf(response).cause
  }
}

describe('in production', () => {
  const authenticate = useClientWithUrl()

  test.each([PUBLIC_ADDRESS, '172.32.0.1', '2a0f:1234::1'])(
    'the public address %s is dialled as it was checked, and keeps its name for TLS',
    async (address) => {
      expect(await authenticate({ addresses: [address] })).toBe('accepted')
      expect(network.targets).toMatchObject([
        { protocol: 'https:', hostname: address, host: 'keys.test' },
      ])
    },
  )

  test.each([
    ...['127.0.0.1', '0.0.0.0', '10.1.2.3', '172.31.0.1', '192.168.0.7', '100.64.0.7'],
    ...['169.254.0.7', '192.0.2.7', '198.18.0.7', '224.0.0.7', '255.255.255.255'],
    ...['::1', '::', 'fe80::7', 'fe80::7%eth0', 'fd00::7', 'fec0::7', 'ff02::7', '2001:db8::7'],
    // These have an IPv4 address inside.
    ...['::ffff:10.1.2.3', '::ffff:7f00:1', '64:ff9b::a01:203', '2002:a01:203::', '2001::a01:203'],
    ...['::a01:203', '::11.22.33.44'],
  ])('a name with the address %s is not dialled', async (address) => {
    expect(await authenticate({ addresses: [address] })).toContain(`${address} is not a public one`)
    expect(dialled()).toEqual([])
  })

  test.each(['10.1.2.3', '167838211', '0xa.1.2.3', '012.1.515', '[::ffff:a01:203]', '[fd00::7]'])(
    'the host %s is taken for the address that it is',
    async (host) => {
      expect(await authenticate({ url: `https://${host}/jwks` })).toContain('not a public one')
      expect(dialled()).toEqual([])
    },
  )

  test.each([
    [
      'a private address beside a public one',
      { addresses: [PUBLIC_ADDRESS, '10.1.2.3'] },
      'public',
    ],
    ['plain http', { url: 'http://keys.test/jwks' }, 'it is not https'],
    ['a name without an address', { addresses: [] }, 'its name has no address'],
    ['a failing resolver', { lookUp: () => Promise.reject(new Error()) }, 'the call failed'],
  ])('nothing is dialled for %s', async (_, setting, cause) => {
    expect(await authenticate(setting)).toContain(cause)
    expect(dialled()).toEqual([])
  })

  test('a name that changes its answer is checked again at each call', async () => {
    const answers = [[PUBLIC_ADDRESS], ['10.1.2.3']]
    const lookUp = () => answers.shift()

    expect(await authenticate({ lookUp })).toBe('accepted')
    expect(await authenticate({ lookUp })).toContain('not a public one')
    expect(dialled()).toEqual([PUBLIC_ADDRESS])
  })

  test('the next address is tried when one cannot be reached', async () => {
    network.unreachable = ['2a0f:1234::1']

    expect(await authenticate({ addresses: ['2a0f:1234::1'] })).toContain('ENETUNREACH')
    expect(await authenticate({ addresses: ['2a0f:1234::1', PUBLIC_ADDRESS] })).toBe('accepted')
  })

  test.each([
    ['Keys.Test', '10.1.2.3', 'test'],
    ['keys.test', 'fd00::7', 'sub.keys.test'],
    ['10.1.2.3', '10.1.2.3', '10.1.2.4'],
    ['10.1.0.0/16', '10.1.2.3', '10.2.0.0/16'],
    ['10.1.0.0/16', '::ffff:10.1.2.3', '::/0'],
    ['fd00:0::7', 'fd00::7', 'fd00::8'],
    ['fd00::/64', 'fd00::7', '0.0.0.0/0'],
  ])('the entry %s opens %s, by http too, and %s does not', async (entry, address, other) => {
    const setting = { url: 'http://keys.test:8080/jwks', addresses: [address] }

    expect(await authenticate({ ...setting, allow: [entry] })).toBe('accepted')
    expect(await authenticate({ ...setting, allow: [other] })).toContain('`outbound.allow`')
    expect(dialled()).toEqual([address])
  })
})

describe('in development', () => {
  const authenticate = useClientWithUrl({ development: true })

  test('this machine and its network are open, and link-local addresses are not', async () => {
    const at = (...addresses) => authenticate({ url: 'http://keys.test/jwks', addresses })

    expect(await at('127.0.0.1', '::1', '10.1.2.3', '172.17.0.2', '192.168.0.7')).toBe('accepted')
    expect(await at('169.254.0.7')).toContain('not a public one')
    expect(await at('fe80::7')).toContain('not a public one')
    expect(await at(PUBLIC_ADDRESS)).toContain('not https')
    expect(dialled()).toEqual(['127.0.0.1'])
  })
})

test.each(['lookUp', 'answer'])('the deadline ends a call whose %s never comes', async (step) => {
  const outbound = new Outbound({ exceptions: async () => [], network })
  onTestFinished(() => outbound.close())
  const deadline = new AbortController()
  network[step] = () => new Promise(() => deadline.abort())
  const call = { url: KEYS_URL, chosenBy: 'client', headers: {}, maxBytes: 100 }

  await expect(outbound.get({ ...call, deadline: deadline.signal })).rejects.toThrow('in time')
})
