import { expect, test } from 'vitest'
import { load, mistakesIn } from '../../support/config-file.ts'

const APP = { origin: 'https://app.test' }

test.each([
  [[{ origin: 'app.test' }], 'origin: Must be a scheme, a host'],
  [[{ origin: 'https://app.test/path' }], 'origin: Must be a scheme, a host'],
  [[{ origin: 'https://*.app.test' }], 'origin: Must be a scheme, a host'],
  [[{ origin: 'https://user@app.test' }], 'origin: Must be a scheme, a host'],
  [[{ origin: 'https://app.test:99999' }], 'origin: Must be a scheme, a host'],
  [[{ origin: 'null' }], 'origin: Must be a scheme, a host'],
  [[{ origin: 'javascript://app.test' }], 'origin: The scheme javascript: is not allowed'],
  [[{ ...APP, allow: [] }], 'allow: Must not be empty'],
  [[{ ...APP, allow: ['everything'] }], '[cors, redirect, iframe]'],
  [[APP, { origin: 'https://APP.test:443/', name: 'Again' }], 'This origin is used twice'],
])('the trusted origins %j are refused', async (trustedOrigins, mistake) => {
  expect(await mistakesIn({ trustedOrigins })).toContain(mistake)
})

test('an origin is written as a browser sends it, and allows cors and redirect', async () => {
  const { data } = await load({ trustedOrigins: [{ origin: 'HTTP://[::1]:80/' }] })

  expect(data.trustedOrigins).toEqual([
    { origin: 'http://[::1]', name: 'http://[::1]', status: 'active', allow: ['cors', 'redirect'] },
  ])
})
