import { Client } from '@okta/okta-sdk-nodejs'
import { expect, test } from 'vitest'
import { authn } from '../../support/authn.ts'
import { WEB_APP } from '../../support/example.ts'
import { totpCode } from '../../support/factors.ts'
import { API_TOKEN, refusalOf, useManagedGrantor } from '../../support/management.ts'
import { Passkey } from '../../support/passkey.ts'
import { allMessages } from '../../support/self-service.ts'
import { addTotp, addUserWithPassword } from '../../support/users.ts'
import { enrolling, walk } from '../../support/walk.ts'

const { grantor, api } = useManagedGrantor({ clients: [WEB_APP] }, { development: true })

const TOTP = { factorType: 'token:software:totp', provider: 'OKTA' }
const SMS = { factorType: 'sms', provider: 'OKTA', profile: { phoneNumber: '+1 415 555 0100' } }

async function newUser() {
  const user = await addUserWithPassword(grantor)
  return { user, path: `/users/${user.id}/factors` }
}

const sentCode = async () => (await allMessages(grantor)).findLast(({ code }) => code).code
const nextStatus = async (user) => (await authn(grantor, user)).body.status

test("Okta's SDK sets an app up, checks a code, and removes it", async () => {
  const { userFactorApi } = new Client({
    orgUrl: grantor.url,
    token: API_TOKEN,
    cacheMiddleware: null,
  })
  const { user } = await newUser()
  const pending = await userFactorApi.enrollFactor({ userId: user.id, body: TOTP })
  const ids = { userId: user.id, factorId: pending.id }
  const answer = () => ({
    ...ids,
    body: { passCode: totpCode(grantor, pending._embedded.activation.sharedSecret) },
  })
  expect([pending.status, await nextStatus(user)]).toEqual(['PENDING_ACTIVATION', 'SUCCESS'])

  await userFactorApi.activateFactor(answer())
  expect((await userFactorApi.getFactor(ids)).status).toBe('ACTIVE')
  expect((await authn(grantor, user)).body._embedded.factors[0].id).toBe(pending.id)
  await expect(userFactorApi.verifyFactor(answer())).rejects.toMatchObject({
    errorCode: 'E0000082',
  })
  grantor.advance('30s')
  expect((await userFactorApi.verifyFactor(answer())).factorResult).toBe('SUCCESS')

  await userFactorApi.unenrollFactor(ids)
  expect(await nextStatus(user)).toBe('SUCCESS')
})

test.each([SMS, { factorType: 'email' }])(
  '$factorType is proved by sent codes, each good once',
  async (body) => {
    const { path } = await newUser()
    const { _links } = await api.ok('POST', path, body)
    expect(refusalOf(await api.post(_links.activate.href, { passCode: 'wrong' }))).toContain(
      '403 E0000068',
    )
    const active = await api.ok('POST', _links.activate.href, { passCode: await sentCode() })
    const verify = (answer) => api.post(active._links.verify.href, answer)

    expect((await verify()).body.factorResult).toBe('CHALLENGE')
    const passCode = await sentCode()

    expect((await verify({ passCode })).body.factorResult).toBe('SUCCESS')
    expect(refusalOf(await verify({ passCode }))).toContain('403 E0000068')
  },
)

test('a phone can be taken without a code, and shows as text and call', async () => {
  const { user, path } = await newUser()

  await api.ok('POST', `${path}?activate=true`, SMS)

  expect(await api.all(path)).toMatchObject([
    { factorType: 'call', status: 'ACTIVE' },
    { factorType: 'sms', profile: { phoneNumber: '+14155550100' } },
  ])
  const catalog = await api.ok('GET', `${path}/catalog`)
  const statuses = Object.fromEntries(catalog.map(({ factorType, status }) => [factorType, status]))
  expect(statuses).toMatchObject({ sms: 'ACTIVE', webauthn: 'NOT_SETUP' })
  expect(await nextStatus(user)).toBe('MFA_REQUIRED')
  expect(refusalOf(await api.post(path, SMS))).toContain('already set up')
})

test('a setup that waits shows no secret again, checks nothing, and can be dropped', async () => {
  const { path } = await newUser()
  const { id, _embedded } = await api.ok('POST', path, TOTP)
  const { sharedSecret } = _embedded.activation

  expect((await api.get(path)).text).toContain(id)
  expect((await api.get(path)).text).not.toContain(sharedSecret)
  const early = await api.post(`${path}/${id}/verify`, {
    passCode: totpCode(grantor, sharedSecret),
  })
  expect(refusalOf(early)).toContain('Activate the factor first')
  await api.ok('DELETE', `${path}/${id}`)
  expect(await api.all(path)).toEqual([])
})

test('wrong codes bring a wait, which unlock ends, and a suspended user has no right one', async () => {
  const { user, path } = await newUser()
  const secret = await addTotp(grantor, user)
  const [{ _links }] = await api.all(path)
  const verify = (passCode = totpCode(grantor, secret)) =>
    api.post(_links.verify.href, { passCode })
  for (let guess = 0; guess < 5; guess++) await verify('wrong')

  expect(refusalOf(await verify())).toContain('429 E0000047')
  await api.ok('POST', `/users/${user.id}/lifecycle/unlock`)
  expect((await verify()).status).toBe(200)
  await api.ok('POST', `/users/${user.id}/lifecycle/suspend`)
  expect(refusalOf(await verify())).toContain('403 E0000038')
})

test("a passkey is listed for its user alone, and reset_factors ends it and the user's session", async () => {
  const [{ user, path }, other] = [await newUser(), await newUser()]
  const setup = await walk(grantor, user, enrolling('pop'))
  await setup.submit(new Passkey().create(setup.page))
  await setup.open()
  const factors = await api.all(path)
  expect(factors).toMatchObject([{ factorType: 'webauthn', provider: 'FIDO' }])
  expect((await api.delete(`${other.path}/${factors[0].id}`)).status).toBe(404)
  expect(refusalOf(await api.post(`${path}/${factors[0].id}/verify`))).toContain('hosted pages')
  expect(await setup.hasSession()).toBe(true)

  await api.ok('POST', `/users/${user.id}/lifecycle/reset_factors`)

  expect([await api.all(path), await setup.hasSession()]).toEqual([[], false])
})

test.each([
  [{ factorType: 'question' }, 'This call takes only'],
  [{ ...TOTP, provider: 'RSA' }, 'provider'],
  [{ ...SMS, profile: { phoneNumber: '555' } }, 'country code'],
  [{ factorType: 'email', profile: { email: 'other@example.com' } }, "user's profile"],
])('%j cannot be set up', async (body, cause) => {
  const { path } = await newUser()

  expect(refusalOf(await api.post(path, body))).toMatch(new RegExp(`^400 E0000001 .*${cause}`))
})
