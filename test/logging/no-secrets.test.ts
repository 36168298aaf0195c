import { expect, test } from 'vitest'
import { emptyDatabase } from '../store/open.ts'
import { launchServer, workingFolder } from '../support/command.ts'
import { dumpTables } from '../support/dump.ts'
import { ADA, CLEO, example, SERVICE, SPA, WEB_APP } from '../support/example.ts'
import { basic } from '../support/issuer.ts'
import { MASTER_SECRET } from '../support/storage.ts'
import { form, formOn, send, UserAgent } from '../support/user-agent.ts'

const SCOPE = 'openid offline_access photos:read'
const HOOK_SECRET = 'marker-in-the-header-of-a-hook'
/** Stands for a secret that was mistyped, or sent in the wrong place. */
const STRAY = 'marker-of-a-stray-secret'

const CONFIG = example((config) => {
  config.hooks = [{ name: 'unused', url: 'https://hook.test', headers: { key: HOOK_SECRET } }]
})

/** Returns every secret that changed hands. */
async function runGoodFlows(server, browser) {
  const secrets = [(await server.clientCredentials(SERVICE, 'weather:read')).body.access_token]
  for (const client of [WEB_APP, SPA]) {
    const { fields, redeem } = await server.authorize({ client, browser, scope: SCOPE })
    const first = (await redeem()).body
    const second = (await server.refresh(client, first.refresh_token)).body
    expect((await server.userinfo(second.access_token)).status).toBe(200)
    await server.introspect(client, second.refresh_token)
    await server.post('revoke', client, { token: first.access_token })
    secrets.push(fields.code, fields.code_verifier, ...browser.cookies.values())
    for (const tokens of [first, second]) {
      secrets.push(tokens.access_token, tokens.id_token, tokens.refresh_token)
    }
  }
  return secrets
}

async function runBadFlows(server, browser) {
  const { fields, redeem } = await server.authorize({ browser, scope: SCOPE })
  const tokens = (await redeem()).body
  const stranger = new UserAgent()
  const page = await stranger.open(server.authorizeUrl(WEB_APP))
  const post = (path, body, headers = {}) =>
    send(`${server.base}/${path}`, { method: 'POST', body, headers })
  const inForm = { grant_type: 'client_credentials', client_id: SERVICE.id, client_secret: STRAY }

  await stranger.signIn(page, { login: ADA.login, password: STRAY })
  await stranger.signIn(page, { login: ADA.password, password: ADA.login })
  await new UserAgent().signIn(page, ADA)
  await redeem({ code: STRAY })
  await redeem({ code_verifier: STRAY })
  await redeem()
  await server.refresh(WEB_APP, tokens.refresh_token)
  await server.refresh(WEB_APP, STRAY)
  await server.userinfo(tokens.id_token)
  await server.clientCredentials({ ...SERVICE, secret: STRAY }, 'weather:read')
  await server.clientCredentials({ id: SERVICE.secret, secret: SERVICE.id }, 'weather:read')
  await server.post('token', WEB_APP, { grant_type: 'password', password: ADA.password })
  await post('token', form(inForm))
  await post(`token?${form(inForm)}`)
  await post('token', `{"client_secret": ${STRAY}}`, { 'content-type': 'application/json' })
  await post('token', form({ grant_type: 'client_credentials' }), { authorization: STRAY })
  await post('token', form({ grant_type: 'client_credentials' }), { authorization: basic(STRAY) })
  await post(`tokn?client_secret=${STRAY}`)
  await post(`%zz?client_secret=${STRAY}`)
  await send(`${server.base}/userinfo?access_token=${tokens.access_token}`)
  await send(`${server.base}/logout?id_token_hint=${STRAY}`)
  await browser.open(`${server.base}/logout?id_token_hint=${tokens.id_token}`)

  const handles = Object.values(formOn(page).fields).filter((value) => value?.length >= 43)
  const issued = [fields.code, tokens.access_token, tokens.id_token, tokens.refresh_token]
  return [...issued, ...handles, ...stranger.cookies.values()]
}

const CONFIGURED = [
  MASTER_SECRET,
  HOOK_SECRET,
  STRAY,
  ADA.password,
  CLEO.totpSecret,
  SERVICE.secret,
  WEB_APP.secret,
  basic(WEB_APP.id, WEB_APP.secret).split(' ')[1],
]

function secretsIn(text, secrets) {
  const forms = (secret) => [secret, btoa(secret), Buffer.from(secret).toString('hex')]
  return secrets.filter((secret) => forms(secret).some((encoded) => text.includes(encoded)))
}

async function exercise(args, whileSignedIn = async () => {}) {
  const command = await launchServer(args, { cwd: workingFolder({ 'grantor.json': CONFIG }) })
  const browser = new UserAgent()
  const secrets = [...CONFIGURED, ...(await runGoodFlows(command.at(), browser))]
  await whileSignedIn(secrets)
  secrets.push(...(await runBadFlows(command.at(), browser)))
  await command.stop()

  const log = command.stdout + command.stderr
  expect(log).toContain('invalid_client')
  return { log, secrets }
}

test('neither the log of `serve` nor a dump of its database holds a secret', async () => {
  const { flags, open, location } = await emptyDatabase()
  const { queries } = await open()
  const expectNoneStored = async (secrets) => {
    const dump = await dumpTables(queries)
    expect(secretsIn(JSON.stringify(dump), [...secrets, 'PRIVATE KEY', '\\"d\\":'])).toEqual([])
    for (const user of dump.users)
      expect(user.password_hash).toMatch(/^\$argon2id\$v=19\$m=19456,t=2,p=1\$/)
  }
  const { log, secrets } = await exercise(
    ['serve', '--log-level', 'debug', ...flags],
    expectNoneStored,
  )
  await expectNoneStored(secrets)

  if (location.url) secrets.push(new URL(location.url).password)
  expect(secretsIn(log, secrets)).toEqual([])
})

test('the log of `dev` holds no secret, though it names the cause of each refusal', async () => {
  const { log, secrets } = await exercise(['dev'])
  expect(secretsIn(log, secrets)).toEqual([])
})
