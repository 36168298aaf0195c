import { expect, test } from 'vitest'
import { databaseFlags, launchServer, run, workingFolder } from '../support/command.ts'
import { SERVICE, WEB_APP } from '../support/example.ts'
import { reply, useHookService } from '../support/hook-service.ts'
import { send } from '../support/user-agent.ts'

const service = await useHookService()

const CONFIG = {
  clients: [SERVICE, WEB_APP],
  hooks: [{ name: 'Enrich', url: service.url }],
  authorizationServers: [
    { id: 'default', signingAlgorithm: 'ES256', scopes: [{ name: 'read' }] },
    {
      id: 'hooked',
      audience: 'api://hooked',
      signingAlgorithm: 'ES256',
      scopes: [{ name: 'read' }],
      hook: 'Enrich',
    },
  ],
}
const UNPRINTABLE = /[^\P{Cc}\n]|[\u2028\u202e]/u

/** Starts the command, and makes one request of each kind. */
async function exercise(args) {
  const server = await launchServer(args, { cwd: workingFolder({ 'grantor.json': CONFIG }) })
  const redirect_uri = `${WEB_APP.redirectUris[0]}/`
  service.answer = reply('', 500)
  const responses = {
    issued: await server.at().clientCredentials(SERVICE, 'read'),
    page: await send(server.at().authorizeUrl(WEB_APP, { redirect_uri })),
    json: await server.at().clientCredentials({ ...SERVICE, secret: `${SERVICE.secret} ` }, 'read'),
    hostile: await server
      .at()
      .post('token', SERVICE, { grant_type: '\n\x1b[2J\x9b2J\u2028\u202eforged' }),
    hooked: await server.at('hooked').clientCredentials(SERVICE, 'read'),
  }
  await server.stop()
  const linesOf = ({ requestId }) =>
    server.stdout.split('\n').filter((line) => line.includes(requestId))
  return { ...responses, output: server.stdout + server.stderr, linesOf }
}

test('dev prints one readable line a request, and shows the cause on its error pages', async () => {
  const { issued, page, json, hostile, hooked, output, linesOf } = await exercise(['dev'])
  const oneLine = (pattern) => [expect.stringMatching(pattern)]

  expect(linesOf(issued)).toEqual(
    oneLine(
      /^\d\d:\d\d:\d\d 200 POST \/oauth2\/default\/v1\/token client=weather-service \d+ms oae\w+$/,
    ),
  )
  expect(linesOf(page)).toEqual(
    oneLine(/400 GET \S+authorize .*invalid_request: .*trailing slash\. Fix: Add it/),
  )
  expect(linesOf(json)).toEqual(oneLine(/401 POST .*invalid_client: .*space .*at its end\. Fix: /))
  expect(linesOf(hooked)).toEqual(
    oneLine(/200 POST .*The hook "Enrich" failed: .*status 500.* Fix: /),
  )
  expect(linesOf(hostile)).toEqual(oneLine(/400 POST .*forged/))
  expect(output).not.toMatch(UNPRINTABLE)
  expect(page.text).toMatch(/trailing slash.*Fix:/)
  expect(json.text).not.toContain('space')
})

test('serve logs JSON, shows strangers only the request id, and flushes the audit log as it stops', async () => {
  const flags = await databaseFlags()
  const { issued, page, json, hostile, hooked, output, linesOf } = await exercise([
    'serve',
    ...flags,
  ])
  const entriesOf = (response) => linesOf(response).map((line) => JSON.parse(line))

  for (const line of output.trim().split('\n')) expect(JSON.parse(line)).toHaveProperty('time')
  expect(entriesOf(issued)).toMatchObject([{ level: 'info', status: 200, client: SERVICE.id }])
  expect(entriesOf(page)).toMatchObject([
    {
      level: 'warn',
      path: '/oauth2/default/v1/authorize',
      error: 'invalid_request',
      cause: expect.stringContaining('trailing slash'),
      fix: expect.stringContaining('redirectUris'),
    },
  ])
  expect(entriesOf(hooked)).toMatchObject([
    { level: 'warn', status: 200, cause: expect.stringContaining('Enrich') },
  ])
  expect(entriesOf(hostile)[0].cause).toContain('\u202eforged')
  expect(output).not.toMatch(UNPRINTABLE)
  expect(output).not.toContain(SERVICE.secret)
  expect(page.text).toContain(page.requestId)
  expect(page.text + json.text).not.toMatch(/trailing slash|Fix:|at its end|8080/)

  const { stdout } = await run(['logs', ...flags, '--request', hooked.requestId])
  expect(stdout).toContain('token.grant.access_token')
})
