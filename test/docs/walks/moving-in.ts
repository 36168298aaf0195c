import { expect } from 'vitest'
import { authn } from '../../support/authn.ts'
import { WEB_APP } from '../../support/example.ts'
import { ADA, API_TOKEN, BEN, startDevServer, withDemo } from '../reader/dev-server.ts'
import { STARTED } from '../reader/reader.ts'
import { expectText } from '../reader/shown.ts'

/** The password behind the bcrypt hash that the pages show, one of OpenBSD's test vectors. */
const HASHED_PASSWORD = 'U*U'

const OTHER_ORG = { 'https://example.okta.com': 'http://localhost:3000' }

export const MOVING_IN = {
  async 'docs/moving-from-okta.md'(reader) {
    // Another Grantor stands in for the org.
    const org = await startDevServer(withDemo(), reader.ports[3000])
    reader.atEnd(() => org.close())
    await reader.start('import okta', { fill: OTHER_ORG, input: API_TOKEN })
    await reader.run('users import', { input: 'plum tractor violin mist' })

    expect((await authn({ url: reader.url() }, BEN)).body.status).toBe('SUCCESS')
  },

  async 'docs/importing-users.md'(reader) {
    reader.write('users.csv', reader.sample('login,firstName'))
    await reader.run('--dry-run')
    expect(reader.read('exported.csv')).toMatch(/ada@example.com.*Lovelace/)

    const others = ['a', 'b', 'c', 'd', 'e'].map((name) => `${name}@example.com,`)
    const rows = ['ada@example.com,', others.pop(), 'kim@example.com,kim', ...others]
    reader.write('bad.csv', ['login,email', ...rows, 'Ada@example.com,'].join('\n'))
    const refusal = await reader.shell('! grantor users import bad.csv --data empty 2>&1')
    expectText(refusal, reader.sample('bad rows'))

    reader.write('users.json', `[${reader.sample('"groupIds"')}]`)
    const groups = [{ id: '00g1ab2cd3EF4gh5i6j7', name: 'Editors' }]
    reader.writeConfig({ groups, passwordMigration: { oktaUrl: 'http://localhost:3000' } })
    await reader.terminal.start('grantor serve --data other').printed(STARTED)
    const counts = await reader.shell('grantor users import users.json --data other 2>&1')
    expect(counts).toContain('1 user')
  },

  async 'docs/keeping-passwords.md'(reader) {
    const dev = await reader.dev()
    const credentials = { password: { hash: JSON.parse(reader.sample('BCRYPT')) } }
    const login = 'kim@example.com'
    await dev.api('/users', { profile: { login }, credentials })

    expect((await authn(dev, { login, password: HASHED_PASSWORD })).body.status).toBe('SUCCESS')
  },

  async 'docs/okta.md'(reader) {
    const callbacks = ['authorization-code/callback', 'auth/callback/okta']
    const redirectUris = callbacks.map((path) => `http://localhost:8080/${path}`)
    reader.writeConfig(withDemo({ clients: [{ ...WEB_APP, redirectUris }] }))
    reader.export({ GRANTOR_API_TOKEN: API_TOKEN })
    await reader.start('dev --tls')
    await reader.run('export ISSUER')
    reader.export({ CURL_CA_BUNDLE: reader.terminal.variables.NODE_EXTRA_CA_CERTS })
    const follow = (request) => reader.shell(`curl --fail --location -b jar -c jar ${request}`)

    reader.export({ PORT: String(reader.ports[8080]) })
    const webApp = await reader.start('okta-web-app.js')
    expect(await follow('http://localhost:8080/login')).toContain('name="password"')
    await webApp.stop()

    await reader.start('authjs-app.js')
    const { csrfToken } = JSON.parse(await follow('http://localhost:8080/auth/csrf'))
    const signIn = await follow(`-d csrfToken=${csrfToken} http://localhost:8080/auth/signin/okta`)
    expect(signIn).toContain('name="password"')

    reader.export({ PORT: String(reader.ports[8081]) })
    await reader.start('okta-api.js')
    await reader.run('/weather')

    expect((await reader.node('okta.Client').succeeded()).stdout).toContain(ADA.login)
  },
}
