import { FLOWS } from '../../../src/debugger/flows/index.ts'
import { startRun } from '../../support/debugger.ts'
import { OOB } from '../../support/direct.ts'
import { ADA } from '../../support/example.ts'
import { UserAgent } from '../../support/user-agent.ts'
import { enrolling, walk } from '../../support/walk.ts'
import { CLIENT } from './oauth-requests.ts'
import { signedJwt } from './wire.ts'

const login = async (world) => (await world.get('credentials')).login
const someJwt = ({ grantor }) =>
  signedJwt({ alg: 'ES256', kid: 'walk' }, { iss: grantor.at().issuer, exp: 1, scp: ['openid'] })

const aboutUser = (thing) => async (world) => {
  await world.get(thing)
  return { json: { user: await login(world) } }
}

async function waitingPush(world) {
  const user = await world.get('credentials')
  await world.once('approver', async () => {
    await (await walk(world.grantor, user, enrolling('okta_verify'))).submit()
  })
  const fields = { login_hint: user.login, challenge_hint: OOB, channel_hint: 'push' }
  await world.grantor.at().post('primary-authenticate', CLIENT, fields)
  return { json: { user: user.login } }
}

const flowForm =
  ({ id, fields }) =>
  (world) => {
    const typed = { username: ADA.login, password: ADA.password }
    const required = fields.filter(({ name, whenEmpty }) => !whenEmpty || name.endsWith('_token'))
    const filled = required.map(({ name }) => [name, typed[name] ?? someJwt(world)])
    const choices = { server: 'default', client: CLIENT.id, flow: id, scope: 'weather:read' }
    return {
      form: { ...choices, ...Object.fromEntries(filled) },
      optional: { form: [...fields.map(({ name }) => name), 'dpop', 'private_key', 'key_from'] },
    }
  }

async function finishedRun({ grantor }) {
  const choices = { client: CLIENT.id, flow: 'client_credentials', scopes: ['weather:read'] }
  return { runId: (await startRun(grantor, new UserAgent(), choices)).url.split('/').at(-1) }
}

/** Sound requests to the debugger and the test controls. */
export const DEV_REQUESTS = {
  'GET /': () => ({ optional: { query: ['server', 'client', 'flow', 'scope'] } }),
  'POST /dev/debugger/choose': flowForm(FLOWS[1]),
  'POST /dev/debugger/inspect': (world) => ({ form: { token: someJwt(world) } }),
  'POST /dev/debugger/runs': Object.fromEntries(FLOWS.map((flow) => [flow.id, flowForm(flow)])),
  'GET /dev/debugger/runs/{runId}': async (world) => ({ params: await finishedRun(world) }),
  'POST /dev/debugger/runs/{runId}/{followUpId}': async (world) => ({
    params: { ...(await finishedRun(world)), followUpId: 'introspect-access-token' },
  }),

  'POST /dev/controls/token-for': () => ({
    json: { client: CLIENT.id, user: ADA.login, scopes: ['openid'], nonce: 'n', flaw: 'expired' },
    optional: { json: [['server'], ['acr']] },
  }),
  'POST /dev/controls/cookie-for': () => ({
    json: { user: ADA.login, client: CLIENT.id, acr: 'urn:okta:loa:1fa:pwd' },
  }),
  'POST /dev/controls/read-outbox': () => ({ json: { to: ADA.login } }),
  'POST /dev/controls/totp-for': aboutUser('factor'),
  'POST /dev/controls/approve-push': waitingPush,
  'POST /dev/controls/deny-push': waitingPush,
  'POST /dev/controls/advance-clock': () => ({ json: { by: '1s' } }),
  'POST /dev/controls/rotate-keys': () => ({ json: { server: 'default' } }),
  'POST /dev/controls/suspend-user': aboutUser('user'),
  'POST /dev/controls/fail-next': () => ({
    json: { status: 503, delayMs: 1, endpoint: 'token', times: 1 },
  }),
  'POST /dev/controls/reset': () => ({ json: {} }),
}
