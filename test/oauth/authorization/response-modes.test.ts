import { beforeAll, describe, expect, test } from 'vitest'
import { ADA } from '../../support/example.ts'
import { deliveryOf, fieldsOf, HYBRID } from '../../support/front-channel.ts'
import { useGrantor } from '../../support/grantor.ts'
import { pkce } from '../../support/issuer.ts'
import { form, UserAgent } from '../../support/user-agent.ts'

const URI = 'https://hybrid.test/callback?tenant=7'
const ODD_HOST = 'https://a;script-src.test/'
const APP = { ...HYBRID, redirectUris: [URI, 'my.app:/done', ODD_HOST] }
const WILDCARDS = {
  wildcardRedirects: true,
  redirectUris: ['https://pr-*.preview.test/cb'],
  postLogoutRedirectUris: ['https://*.preview.test/'],
}
const PREVIEW = { ...HYBRID, id: 'preview', ...WILDCARDS }
const NATIVE = { id: 'native', type: 'native', ...WILDCARDS }

const grantor = useGrantor({
  users: [ADA],
  clients: [APP, PREVIEW, NATIVE],
  trustedOrigins: [
    { origin: 'https://portal.test', allow: ['iframe'] },
    { origin: 'https://other.test' },
  ],
  authorizationServers: [{ id: 'default', signingAlgorithm: 'ES256' }],
})

const browser = new UserAgent()
beforeAll(() => grantor.at().authorize({ client: APP, browser }))

const open = (parameters, client = APP, agent = browser) =>
  agent.open(grantor.at().authorizeUrl(client, parameters))
const ancestorsOf = ({ headers }) =>
  /frame-ancestors (.*)$/.exec(headers.get('content-security-policy'))[1]

describe.each([
  ['fragment', URI],
  ['form_post', URI],
  ['okta_post_message', 'https://hybrid.test'],
])('%s', (response_mode, target) => {
  test.each([
    ['code', 'code'],
    ['token', 'access_token'],
    ['none', 'state'],
  ])('carries the answer to %s, and is not stored', async (response_type, name) => {
    const page = await open({ response_type, response_mode })

    const { mode, to, fields } = deliveryOf(page)
    expect([mode, to]).toEqual([response_mode, target])
    expect(fields).toMatchObject({ [name]: expect.any(String), iss: grantor.at().issuer })
    expect(fields).not.toHaveProperty('error')
    expect(page.headers.get('cache-control')).toContain('no-store')
  })

  test('carries an error, with a state that stays text', async () => {
    const state = `"'></script><img src=x>&amp;\u2028é`

    const page = await open({ response_mode, state, prompt: 'none' }, APP, new UserAgent())

    expect(deliveryOf(page)).toMatchObject({
      mode: response_mode,
      fields: { error: 'login_required', state },
    })
    expect(page.text).not.toContain('<img src=x')
  })

  test('carries the answer after a sign-in page, which nobody may frame', async () => {
    const stranger = new UserAgent()
    const page = await open({ response_mode }, APP, stranger)

    const answer = await stranger.signIn(page, ADA)

    expect(ancestorsOf(page)).toBe("'none'")
    expect(deliveryOf(answer)).toMatchObject({
      mode: response_mode,
      fields: { code: expect.any(String) },
    })
  })
})

test.each([
  [{ response_type: 'token', response_mode: 'query' }, 'fragment'],
  [{ response_type: 'code id_token', response_mode: 'query', nonce: 'n' }, 'fragment'],
  [{ response_type: 'token', response_mode: 'web_message' }, 'fragment'],
  [{ redirect_uri: 'my.app:/done', response_mode: 'form_post' }, 'query'],
  [{ redirect_uri: 'my.app:/done', response_mode: 'okta_post_message' }, 'query'],
])('%j is refused in the %s', async (parameters, mode) => {
  expect(deliveryOf(await open(parameters))).toMatchObject({
    mode,
    fields: { error: 'unsupported_response_mode' },
  })
})

describe.each(['form_post', 'okta_post_message'])('the page of %s', (response_mode) => {
  test.each([
    [URI, 'https://hybrid.test https://portal.test'],
    [ODD_HOST, 'https://portal.test'],
  ])('for %s may be framed by %s', async (redirect_uri, ancestors) => {
    const page = await open({ response_mode, redirect_uri })

    expect(ancestorsOf(page)).toBe(ancestors)
    expect(page.headers.has('x-frame-options')).toBe(false)
  })

  test('is an error page that nobody may frame when the URI is not registered', async () => {
    const page = await open({ response_mode, redirect_uri: 'https://portal.test/' })

    expect([page.status, ancestorsOf(page)]).toEqual([400, "'none'"])
    expect(page.text).not.toMatch(/<form|postMessage/)
  })
})

describe('a wildcard redirect URI', () => {
  const redirect_uri = 'https://pr-42-a.preview.test/cb'

  test('gives a code that is good for that one host', async () => {
    const flow = await grantor.at().authorize({ client: PREVIEW, browser, redirect_uri })

    expect(deliveryOf(flow).to).toBe(redirect_uri)
    const sibling = await flow.redeem({ redirect_uri: 'https://pr-43.preview.test/cb' })
    expect([sibling.body.error, (await flow.redeem()).status]).toEqual(['invalid_grant', 200])
  })

  test('is posted to and framed by that one host', async () => {
    const page = await open({ redirect_uri, response_mode: 'okta_post_message' }, PREVIEW)

    expect(deliveryOf(page).to).toBe('https://pr-42-a.preview.test')
    expect(ancestorsOf(page)).toBe('https://pr-42-a.preview.test https://portal.test')
    expect(fieldsOf(page)).toHaveProperty('code')
  })

  test.each([
    'https://pr-*.preview.test/cb',
    'https://pr-.preview.test/cb',
    'https://www.preview.test/cb',
    'https://pr-1.deep.preview.test/cb',
    'https://pr-1.other.test/.preview.test/cb',
    'https://pr-1?.preview.test/cb',
    'https://pr-1#.preview.test/cb',
    'https://pr-1\\.preview.test/cb',
    'https://pr-1@x.preview.test/cb',
    'https://pr-1%2e.preview.test/cb',
    'https://pr-1\u3002x.preview.test/cb',
    'https://pr-A.preview.test/cb',
    'https://pr-1.preview.test.other.test/cb',
    'https://pr-1.preview.test:8443/cb',
    'https://pr-1.preview.test/cb/',
    'http://pr-1.preview.test/cb',
    `https://pr-${'a'.repeat(64)}.preview.test/cb`,
  ])('does not stand for %s', async (uri) => {
    for (const client of [PREVIEW, NATIVE]) {
      const page = await open({ redirect_uri: uri, ...pkce().parameters }, client)

      expect([page.status, page.headers.get('location')]).toEqual([400, null])
      expect(grantor.logOf(page).cause).toContain('is not registered')
    }
  })

  test.each([
    ['https://pr-7.preview.test', true],
    ['https://pr-7.x.preview.test', false],
    ['https://preview.test', false],
  ])('lets the origin %s read token responses: %s', async (origin, isAllowed) => {
    const { headers } = await grantor.at().post('token', NATIVE, {}, { origin })

    expect(headers.get('access-control-allow-origin')).toBe(isAllowed ? origin : null)
  })

  test.each([
    ['https://pr-7.preview.test/', 302],
    ['https://pr-7.x.preview.test/', 400],
  ])('after sign-out, %s gets a %i', async (post_logout_redirect_uri, status) => {
    const { id_token } = await grantor.at().tokens({ client: PREVIEW, browser, redirect_uri })
    const query = form({ id_token_hint: id_token, post_logout_redirect_uri })

    const response = await new UserAgent().request(`${grantor.at().base}/logout?${query}`)

    expect(response.status).toBe(status)
  })
})
