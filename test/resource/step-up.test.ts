import { expect, test } from 'vitest'
import { createVerifier } from '../../src/resource/index.ts'
import { FRAMEWORKS, PATH } from '../support/frameworks.ts'
import { AUDIENCE, useOtherProvider } from '../support/oidc-provider-api.ts'
import { outcome } from '../support/verifier.ts'

const STEP_UP = 'insufficient_user_authentication'
const provider = useOtherProvider()
const NOW = Math.floor(Date.now() / 1000)
const verifier = () =>
  createVerifier({ issuer: provider.issuer, audience: AUDIENCE, now: () => NOW * 1000 })

test.each([
  [{ acr: 'phr' }, { acr: 'phr' }, 'accepted'],
  [{ acr: ['phrh', 'phr'] }, { acr: 'phr' }, 'accepted'],
  [{ acr: 'phr' }, { acr: 'phrh' }, STEP_UP],
  [{ acr: 'phr' }, { acr: ['phr'] }, STEP_UP],
  [{ acr: 'phr' }, {}, STEP_UP],
  [{ maxAge: 300 }, { auth_time: NOW - 360 }, 'accepted'],
  [{ maxAge: 300 }, { auth_time: NOW - 361 }, STEP_UP],
  [{ maxAge: 0 }, { auth_time: NOW }, 'accepted'],
  [{ maxAge: 300 }, { auth_time: String(NOW) }, STEP_UP],
  [{ maxAge: 300 }, {}, STEP_UP],
  [{ acr: 'phr', scopes: 'pay' }, {}, 'insufficient_scope'],
])('%j of a token with %j: %s', async (requirements, claims, expected) => {
  const token = await provider.signAccessToken(claims)

  expect(await outcome(verifier().verify(token, requirements))).toBe(expected)
})

test.each([
  { acr: [] },
  { acr: 'phr phrh' },
  { acr: undefined },
  { maxAge: '300' },
  { maxAge: -1 },
  { maxAge: 1.5 },
  { maxAge: undefined },
])('%o is misuse', (requirements) => {
  expect(() => verifier().express(requirements)).toThrow(TypeError)
})

test.each(Object.keys(FRAMEWORKS))('%s says what sign-in would do', async (framework) => {
  const route = { acr: ['phrh', 'phr'], maxAge: 0 }
  const send = await FRAMEWORKS[framework](verifier(), route, () => 'paid')
  const call = async (claims) => {
    const authorization = `Bearer ${await provider.signAccessToken(claims)}`
    return send(PATH, { headers: { authorization } })
  }

  const refused = await call({ acr: 'phr', auth_time: NOW - 900 })
  expect(refused.status).toBe(401)
  expect((await refused.json()).error).toBe(STEP_UP)
  expect(refused.headers.get('www-authenticate')).toBe(
    `Bearer realm="${AUDIENCE}", error="${STEP_UP}", ` +
      'error_description="This needs a sign-in within 0 s, and the last was 900 s ago.", ' +
      'acr_values="phrh phr", max_age="0"',
  )
  expect(await (await call({ acr: 'phr', auth_time: NOW })).text()).toBe('paid')
})
