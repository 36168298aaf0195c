import { OktaAuth } from '@okta/okta-auth-js'
import { expect, test } from 'vitest'
import { ADA } from '../support/example.ts'
import { useGrantor } from '../support/grantor.ts'
import { form, send } from '../support/user-agent.ts'

const grantor = useGrantor({ users: [ADA] })
const sdk = (headers = {}) => new OktaAuth({ issuer: grantor.at().issuer, pkce: false, headers })

test("Okta's SDK signs in, and reads, extends and closes the session", async () => {
  const wrong = sdk().signInWithCredentials({ username: 'ada', password: 'wrong' })
  await expect(wrong).rejects.toMatchObject({ name: 'AuthApiError', errorCode: 'E0000004' })
  const signIn = await sdk().signInWithCredentials({ username: 'ada', password: ADA.password })
  expect(signIn).toMatchObject({ status: 'SUCCESS', user: { profile: { login: ADA.login } } })

  // Outside a browser the SDK has no cookies of its own.
  const query = form({ token: signIn.sessionToken, redirectUrl: '/' })
  const { headers } = await send(`${grantor.url}/login/sessionCookieRedirect?${query}`)
  const { session } = sdk({ cookie: headers.get('set-cookie').split(';')[0] })

  expect(await (await session.get()).user()).toMatchObject({ id: signIn.user.id })
  expect(await session.refresh()).toMatchObject({ status: 'ACTIVE' })
  await session.close()
  expect(await session.exists()).toBe(false)
})
