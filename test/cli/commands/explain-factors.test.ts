import { expect, test, vi } from 'vitest'
import { explain } from '../../../src/cli/commands/explain.ts'
import { workingFolder } from '../../support/command.ts'
import { ADA, BEN, CLEO, WEB_APP } from '../../support/example.ts'

const CONFIG = {
  users: [ADA, BEN, CLEO, { login: 'dora@example.com', otpPhone: '+14155550100' }],
  clients: [WEB_APP, { ...WEB_APP, id: 'bank', requireSecondFactor: true }],
  secondFactor: { requiredFor: ['Admin'] },
}

async function ask(options) {
  const log = vi.spyOn(console, 'log').mockImplementation(() => {})
  try {
    const config = `${workingFolder({ 'grantor.json': CONFIG })}/grantor.json`
    await explain({ config, server: 'default', client: WEB_APP.id, scope: ['openid'], ...options })
    return log.mock.lastCall[0]
  } finally {
    log.mockRestore()
  }
}

test.each([
  [{ user: BEN.login }, /Second factor +not needed/],
  [{ user: CLEO.login }, /Second factor +asked for: totp\n/],
  [{ user: ADA.login }, /Second factor +must be set up: passkey or totp\n/],
  [{ user: BEN.login, client: 'bank' }, /Second factor +must be set up/],
  [{ user: 'dora@example.com' }, /Refused with access_denied\n.*channels are not set up/],
])('for %j it says %s', async (options, expected) => {
  expect(await ask(options)).toMatch(expected)
})

test.each([
  ['authorization_code', { step: 'ask', methods: ['totp'] }],
  ['refresh_token', null],
])('the JSON for %s has the step, and claims that show the factor', async (grant, expected) => {
  const { secondFactor, claims } = JSON.parse(await ask({ user: CLEO.login, grant, json: true }))

  expect(secondFactor).toEqual(expected)
  expect(claims.idToken.amr).toEqual(['pwd', 'otp', 'mfa'])
})
