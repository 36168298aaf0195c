import { decodeProtectedHeader, generateKeyPair, SignJWT, UnsecuredJWT } from 'jose'
import { describe, expect, test } from 'vitest'
import { allDelivered } from '../support/logout.ts'
import { form } from '../support/user-agent.ts'
import { checkErrorPage, checkSigned } from './checks.ts'
import { useProvider } from './provider.ts'
import { RelyingParty, randomText } from './relying-party.ts'

const STATE = `${randomText(96)} !"#$%&'()*+,-./:;<=>?@[\\]^_\`{|}~`

const provider = await useProvider()
const otherKey = (await generateKeyPair('RS256')).privateKey

test.each([
  ['rp-initiated-logout', []],
  ['backchannel-logout', ['backchannel_logout_supported', 'backchannel_logout_session_supported']],
  [
    'frontchannel-logout',
    ['frontchannel_logout_supported', 'frontchannel_logout_session_supported'],
  ],
])('%s-discovery-endpoint-verification', (_, flags) => {
  expect(provider.metadata.end_session_endpoint).toMatch(/^https:\/\//)
  for (const flag of flags) expect(provider.metadata[flag]).toBe(true)
})

describe.each(['code', 'id_token', 'code id_token token'])('after a sign-in with %s', (type) => {
  async function signIn(clientId) {
    const party = new RelyingParty(provider, { type }, clientId)
    const { id_token, claims } = await party.flow()
    const cookies = new Map(party.browser.cookies)
    const [returnUri] = party.client.postLogoutRedirectUris
    const usual = { id_token_hint: id_token, post_logout_redirect_uri: returnUri, state: STATE }
    return {
      party,
      claims,
      idToken: id_token,
      returnUri,
      logOut: (changes) =>
        party.browser.open(
          `${provider.metadata.end_session_endpoint}?${form({ ...usual, ...changes })}`,
        ),
      async expectEnded() {
        // The cookie from before, since clearing it would not end the session.
        party.browser.cookies = cookies
        expect(await party.refusal({ prompt: 'none' })).toBe('login_required')
      },
    }
  }

  test.each([
    ['rp-initiated-logout', { state: STATE }],
    ['rp-initiated-logout-no-state', { state: undefined }],
  ])('%s', async (_, parameters) => {
    const { logOut, returnUri, expectEnded } = await signIn()

    const { callback } = await logOut(parameters)

    expect(partsOf(callback)).toEqual([returnUri, parameters])
    await expectEnded()
  })

  test.each(
    Object.entries({
      'bad-post-logout-redirect-uri': ({ returnUri }) => ({
        post_logout_redirect_uri: new URL('bad_post_logout_redirect', returnUri).href,
      }),
      'query-added-to-post-logout-redirect-uri': ({ returnUri }) => ({
        post_logout_redirect_uri: `${returnUri}?foo=bar`,
      }),
      'modified-id-token-hint': ({ claims }) => ({
        id_token_hint: new UnsecuredJWT(claims).encode(),
      }),
      'bad-id-token-hint': async ({ claims, idToken }) => {
        const copy = new SignJWT(claims).setProtectedHeader(decodeProtectedHeader(idToken))
        return { id_token_hint: await copy.sign(otherKey) }
      },
    }),
  )('rp-initiated-logout-%s', async (_, changes) => {
    const session = await signIn()

    checkErrorPage(await session.logOut(await changes(session)))

    await session.party.flow({ prompt: 'none' })
  })

  test.each([
    ['no-id-token-hint', ['id_token_hint']],
    ['only-state', ['id_token_hint', 'post_logout_redirect_uri']],
    ['no-params', ['id_token_hint', 'post_logout_redirect_uri', 'state']],
  ])('rp-initiated-logout-%s', async (_, leftOut) => {
    const { party, logOut, expectEnded } = await signIn()

    const question = await logOut(Object.fromEntries(leftOut.map((name) => [name, undefined])))

    expect(question.text).toContain('Sign out?')
    expectSignedOutPage(await party.browser.submit(question))
    await expectEnded()
  })

  test('rp-initiated-logout-no-post-logout-redirect-uri', async () => {
    const { logOut, expectEnded } = await signIn()

    expectSignedOutPage(await logOut({ post_logout_redirect_uri: undefined }))

    await expectEnded()
  })

  test('backchannel-rp-initiated-logout', async () => {
    const { party, claims, logOut, returnUri, expectEnded } = await signIn('back-channel')

    const { callback } = await logOut()
    await allDelivered(provider.grantor)

    const calls = provider.site.calls.splice(0)
    expect(calls).toMatchObject([
      {
        method: 'POST',
        url: new URL(party.client.backchannelLogoutUri).pathname,
        protocol: 'TLSv1.3',
        headers: { 'content-type': expect.stringMatching(/^application\/x-www-form-urlencoded/) },
        body: expect.stringMatching(/^logout_token=[^&]+$/),
      },
    ])
    const token = new URLSearchParams(calls[0].body).get('logout_token')
    const { iss, aud, iat, exp, ...rest } = await checkSigned(provider, party.client, token)
    expect(claims.sid).toBeDefined()
    expect(rest).toEqual({
      jti: expect.any(String),
      sub: claims.sub,
      sid: claims.sid,
      events: { 'http://schemas.openid.net/event/backchannel-logout': {} },
    })
    expect(partsOf(callback)).toEqual([returnUri, { state: STATE }])
    await expectEnded()
  })

  test('frontchannel-rp-initiated-logout', async () => {
    const { party, claims, logOut, returnUri, expectEnded } = await signIn('front-channel')

    const { text, headers } = await logOut()

    const frames = [...text.matchAll(/<iframe src="([^"]*)"/g)]
    expect(claims.sid).toBeDefined()
    expect(frames.map(([, uri]) => partsOf(uri.replaceAll('&amp;', '&')))).toEqual([
      [party.client.frontchannelLogoutUri, { iss: provider.issuer, sid: claims.sid }],
    ])
    expect(headers.get('content-security-policy')).toContain(`frame-src ${provider.site.url}`)
    const onward = headers.get('refresh').replace('0; url=', '')
    expect(partsOf(onward)).toEqual([returnUri, { state: STATE }])
    await expectEnded()
  })
})

function partsOf(url) {
  const { origin, pathname, searchParams } = new URL(url)
  return [origin + pathname, Object.fromEntries(searchParams)]
}

function expectSignedOutPage({ status, headers, text }) {
  expect([status, headers.get('refresh')]).toEqual([200, null])
  expect(text).toContain('You are signed out')
}
