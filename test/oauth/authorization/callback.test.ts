import { beforeAll, describe, expect, test } from 'vitest'
import { ADA, WEB_APP } from '../../support/example.ts'
import { useGrantor } from '../../support/grantor.ts'
import { pkce } from '../../support/issuer.ts'
import { UserAgent } from '../../support/user-agent.ts'

const WITH_QUERY = 'https://app.test/cb?tenant=7&x=a%20b'
const WEB = {
  ...WEB_APP,
  redirectUris: ['https://app.test/cb', WITH_QUERY, 'http://127.0.0.1:8080/cb'],
}
const NATIVE = {
  id: 'desktop',
  type: 'native',
  redirectUris: ['http://127.0.0.1/cb', 'http://[::1]:80/cb', 'my.app:/cb', 'https://app.test/cb'],
}

const grantor = useGrantor({ users: [ADA], clients: [WEB, NATIVE] })
const browser = new UserAgent()
beforeAll(() => grantor.at().authorize({ browser, client: WEB }))

async function authorize(client, redirect_uri, parameters = {}) {
  const request = { redirect_uri, ...pkce().parameters, ...parameters }
  const { status, headers } = await browser.request(grantor.at().authorizeUrl(client, request))
  return { status, location: headers.get('location') }
}

const ERROR_PAGE = { status: 400, location: null }

describe('a web client', () => {
  test.each(['https://app.test/cb', 'http://127.0.0.1:8080/cb'])(
    'is answered at %s',
    async (uri) => {
      expect((await authorize(WEB, uri)).location.split('?code=')[0]).toBe(uri)
    },
  )

  test.each([
    'https://app.test/cb/',
    'https://app.test/cb/more',
    'https://app.test/cbx',
    'https://app.test/CB',
    'https://APP.test/cb',
    'https://app.test/x/../cb',
    'https://app.test/%63b',
    'http://app.test/cb',
    'https://app.test:443/cb',
    'https://app.test:8443/cb',
    'https://user@app.test/cb',
    'https://app.test@other.test/cb',
    'https://app.test.other.test/cb',
    'https://sub.app.test/cb',
    'https://app.test/cb?added=1',
    'https://app.test/cb?tenant=8&x=a%20b',
    'https://app.test/cb?x=a%20b&tenant=7',
    'https://app.test/cb#fragment',
    ' https://app.test/cb',
    'https://app.test/cb\n',
    '//app.test/cb',
    'javascript:alert(1)',
    'http://127.0.0.1:8081/cb',
  ])('is never sent to %j, not even with an error', async (uri) => {
    expect(await authorize(WEB, uri)).toEqual(ERROR_PAGE)
    expect(await authorize(WEB, uri, { response_type: 'wrong' })).toEqual(ERROR_PAGE)
  })

  test.each([
    [{}, '&code='],
    [{ scope: 'nothing' }, '&error='],
    [{ response_mode: 'fragment' }, '#code='],
  ])('keeps the query of its URI, byte for byte (%j)', async (parameters, ours) => {
    const { location } = await authorize(WEB, WITH_QUERY, parameters)

    expect(location.split(ours)[0]).toBe(WITH_QUERY)
  })
})

describe('a native client', () => {
  test.each([
    'http://127.0.0.1/cb',
    'http://127.0.0.1:53219/cb',
    'http://[::1]:53219/cb',
    'my.app:/cb',
  ])('is answered at %s, and can redeem the code', async (uri) => {
    const request = { browser, client: NATIVE, redirect_uri: uri }

    const { headers, redeem } = await grantor.at().authorize(request)

    expect(headers.get('location').split('?code=')[0]).toBe(uri)
    expect((await redeem()).status).toBe(200)
  })

  test.each([
    'http://127.0.0.1:53219/other',
    'http://127.0.0.1:53219/cb?added=1',
    'https://127.0.0.1:53219/cb',
    'http://127.0.0.2:53219/cb',
    'http://localhost:53219/cb',
    'http://127.0.0.1:80@other.test/cb',
    'http://127.0.0.1:80.other.test/cb',
    'http://127.0.0.1:99999/cb',
    'http://127.0.0.1:0/cb',
    'https://app.test:8443/cb',
    'my.app://cb',
  ])('is never sent to %s', async (uri) => {
    expect(await authorize(NATIVE, uri)).toEqual(ERROR_PAGE)
  })
})

test.each([
  'javascript:alert(1)',
  'JavaScript:alert(1)',
  'data:text/html,hello',
  'https://app.test/cb#fragment',
  'https://user:secret@app.test/cb',
  'https://*.app.test/cb',
  'https://app.test/a b',
  'localhost:8080/cb',
  '/cb',
])('%s cannot be registered', async (uri) => {
  for (const key of ['redirectUris', 'postLogoutRedirectUris']) {
    await expect(grantor.apply({ clients: [{ ...WEB, [key]: [uri] }] })).rejects.toThrow(key)
  }
})
