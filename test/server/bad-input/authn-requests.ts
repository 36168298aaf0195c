import { authn } from '../../support/authn.ts'
import { totpCode } from '../../support/factors.ts'
import { sendJson } from '../../support/self-registration.ts'
import { NEW_PASSWORD } from '../../support/self-service.ts'
import { BODIES, PASSWORD } from './bodies.ts'

export const TRUSTED_ORIGIN = 'https://walk.test'

async function cookieRedirect(world) {
  const { sessionToken } = (await authn(world.grantor, await world.get('credentials'))).body
  return { token: sessionToken, redirectUrl: `${TRUSTED_ORIGIN}/home` }
}

/** A move of the Authentication API, for a user who has set up an authenticator app. */
const move =
  (fields = () => ({})) =>
  async (world) => {
    const { passCode } = await BODIES.verifyFactor(world)
    const { stateToken } = (await authn(world.grantor, await world.get('credentials'))).body
    return {
      params: { factorId: await world.id('factor') },
      json: { stateToken, ...fields(passCode) },
    }
  }

/** The same for an administrator, who must set one up first. */
async function toEnroll(world) {
  await world.get('userRole')
  return (await authn(world.grantor, await world.get('credentials'))).body.stateToken
}

const enrolled = (factor) => async (world) => {
  const stateToken = await toEnroll(world)
  const url = `${world.grantor.url}/api/v1/authn/factors`
  const { id, _embedded } = (await sendJson(url, 'POST', { stateToken, ...factor })).body._embedded
    .factor
  const secret = _embedded?.activation?.sharedSecret
  return {
    params: { factorId: id },
    json: { stateToken, passCode: secret && totpCode(world.grantor, secret) },
  }
}

export const AUTHN_REQUESTS = {
  'GET /login/sessionCookieRedirect': async (world) => ({ query: await cookieRedirect(world) }),
  'POST /login/sessionCookieRedirect': async (world) => ({ form: await cookieRedirect(world) }),
  async 'POST /api/v1/authn'(world) {
    const { login, password } = await world.get('credentials')
    return {
      json: { username: login, password },
      optional: { json: [['stateToken'], ['options']] },
    }
  },
  'POST /api/v1/authn/cancel': move(),
  'POST /api/v1/authn/previous': move(),
  'POST /api/v1/authn/factors/{factorId}/verify': move((passCode) => ({ passCode })),
  'POST /api/v1/authn/factors/{factorId}/verify/resend': async (world) => {
    const factorId = await world.id('emailFactor')
    const { stateToken } = (await authn(world.grantor, await world.get('credentials'))).body
    return { params: { factorId }, json: { stateToken } }
  },
  async 'POST /api/v1/authn/credentials/change_password'(world) {
    await world.once('expired', () => world.call('POST', '/users/{user}/lifecycle/expire_password'))
    const { stateToken } = (await authn(world.grantor, await world.get('credentials'))).body
    return { json: { stateToken, oldPassword: PASSWORD, newPassword: NEW_PASSWORD } }
  },
  'POST /api/v1/authn/factors': async (world) => ({
    json: { stateToken: await toEnroll(world), ...BODIES.factors() },
    optional: { json: [['profile', 'phoneNumber']] },
  }),
  'POST /api/v1/authn/factors/{factorId}/lifecycle/activate': enrolled(BODIES.factors()),
  'POST /api/v1/authn/factors/{factorId}/lifecycle/resend': enrolled({
    factorType: 'email',
    provider: 'OKTA',
  }),
}
