import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect } from 'vitest'
import { ROOT } from '../../support/root.ts'
import { send } from '../../support/user-agent.ts'
import { API_TOKEN } from '../reader/dev-server.ts'
import { expectText } from '../reader/shown.ts'

export const FIRST_STEPS = {
  async 'README.md'(reader) {
    await reader.terminal.start('grantor dev').printed(/demo data/)
    expect((await reader.run('curl')).json()).toMatchObject({ scope: 'weather:read' })
  },

  async 'CONTRIBUTING.md'(reader) {
    const source = readFileSync(join(ROOT, 'src/oauth/grants/client-credentials.ts'), 'utf8')
    expect(reader.sample('clientCredentialsGrant')).toBe(source)
  },

  async 'docs/getting-started.md'(reader) {
    const dev = await reader.start('grantor init')
    const uri = 'http://localhost:8080/authorization-code/callback/'
    await send(
      `${reader.url()}/oauth2/default/v1/authorize?client_id=my-web-app&redirect_uri=${uri}`,
    )

    const [line] = await dev.printed(/400 GET.*\n/)
    expectText(line, reader.sample('400 GET').replaceAll(reader.url(8080), 'http://localhost:8080'))
  },

  async 'docs/configuration.md'(reader) {
    reader.config('users:')
    reader.write('grantor.yaml', reader.sample('users:'))
    expect(await reader.shell('grantor config check')).toContain('is valid')

    reader.write('grantor.yaml', reader.sample('users:', { redirectUris: 'redirectUri' }))
    expectText(await reader.shell('! grantor config check 2>&1'), reader.sample('Unknown key'))
  },

  async 'docs/https.md'(reader) {
    await reader.start('dev --tls')
    const discovery = 'https://localhost:9000/oauth2/default/.well-known/openid-configuration'
    const { issuer } = JSON.parse(
      await reader.shell(`curl --cacert ~/.grantor/tls/ca.pem ${discovery}`),
    )
    expect(reader.sample('dev --tls')).toContain(`# ${issuer}\n`)
  },

  async 'docs/containers.md'(reader) {
    await reader.start('grantor dev')
    const { body } = await send(
      `http://127.0.0.1:${reader.ports[9000]}/.well-known/openid-configuration`,
    )
    expect(body.issuer).toBe(reader.url())
  },

  async 'docs/troubleshooting.md'(reader) {
    const dev = await reader.devCommand([], '--data grantor-data')
    const { id, secret } = reader.client('weather-service')
    const { requestId } = await dev.at().clientCredentials({ id, secret: `${secret} ` })
    const fill = { oaeVd3kq0N7xYb2LmT9sRw4Ze: requestId }

    const [line] = await dev.printed(/.*401 POST.*\n/)
    expectText(line, reader.sample('401 POST', { ...fill, '10:42:07': '…', '2ms': '…ms' }))
    await reader.soon(async () => {
      expect((await reader.run('logs --request', { fill })).stdout).toContain('invalid_client')
    })
  },

  async 'docs/management-api.md'(reader) {
    await reader.start('grantor dev')
    expect((await reader.run('/api/v1/users')).json()).toHaveLength(3)
  },

  async 'docs/api/apps.md'(reader) {
    await reader.dev()
    reader.export({ GRANTOR_API_TOKEN: API_TOKEN })
    const app = (await reader.run('curl')).json()
    expect(app.credentials.oauthClient).toHaveProperty('client_secret')
  },

  async 'docs/api/trusted-origins.md'(reader) {
    const dev = await reader.dev()
    const origin = JSON.parse(reader.sample('"origin"'))
    expect((await dev.api('/trustedOrigins', origin)).body).toMatchObject(origin)
  },
}
