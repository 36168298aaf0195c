import { decodeJwt } from 'jose'
import { expect } from 'vitest'
import { clientKey } from '../../support/client-keys.ts'
import { decide } from '../../support/device.ts'
import { configOf } from '../config-of.ts'
import { PAGES } from '../pages.ts'
import { ADA, BEN, visit, withDemo } from '../reader/dev-server.ts'
import { SHORT_WAITS } from '../reader/needs.ts'
import { STARTED } from '../reader/reader.ts'
import { expectText } from '../reader/shown.ts'

export const COMMANDS = {
  async 'docs/commands.md'(reader) {
    await reader.run('openssl rand')
    await reader.terminal.start('grantor dev').printed(STARTED)
    const { stdout } = await reader.run('groups add')
    expect(stdout).toContain(`${reader.url()}/signin/`)
    const kim = await reader.shell('GRANTOR_API_TOKEN=$token grantor users show kim --json')
    expect(JSON.parse(kim).profile).toMatchObject({ department: 'Sales', level: 3 })

    await reader.run('admin add', { input: 'plum tractor violin mist' })
    expect(await reader.shell('grantor admin list')).toContain('you@example.com')
  },

  async 'docs/token-command.md'(reader) {
    const key = clientKey('worker')
    reader.write('key.pem', key.privateKey.export({ type: 'pkcs8', format: 'pem' }))
    const worker = { id: 'my-worker', type: 'service', jwks: { keys: [key.jwk] } }
    const dev = await reader.dev([{ clients: [worker] }])
    const browser = await dev.browserOf(ADA)
    reader.export({ NODE_OPTIONS: SHORT_WAITS })

    const commands = await reader.start('--client tv', { input: ADA.password, ready: /authorize/ })
    await visit(browser, (await commands.printed(/(http\S+authorize\S+)\n/))[1])
    const [, verification_uri, user_code] = await commands.printed(
      /open (\S+) and enter this code:\s+(\w{8})/,
    )
    await decide(browser, { verification_uri, user_code }, 'allow')
    const tokens = (await commands.succeeded()).stdout.match(
      /^eyJ.*|(?<="access_?[tT]oken": ")[^"]+/gm,
    )
    const clients = ['weather-service', 'spa', 'tv', 'legacy', 'my-worker', 'web-app']
    expect(tokens.map((token) => decodeJwt(token).cid)).toEqual(clients)

    reader.write('token.txt', tokens[0])
    expect((await reader.run('token inspect')).stdout.match(/signed it/g)).toHaveLength(2)
  },

  async 'docs/explain.md'(reader) {
    const [policies] = PAGES.find(({ path }) => path === 'docs/policies.md').samples
    reader.writeConfig(withDemo(configOf(policies.code)))
    const [command, ...shown] = reader.sample('$ grantor').split('\n')

    expectText(await reader.shell(command.slice('$ '.length)), shown.join('\n'))
    await reader.run('code=0')
  },

  async 'docs/audit-log.md'(reader) {
    const dev = await reader.devCommand([], '--data grantor-data')
    const logs = await reader.start('--follow', { ready: /user\.lifecycle\.create/ })

    const guess = { ...BEN, password: 'a wrong guess' }
    await dev.at().authorize({ client: reader.client('spa'), user: guess })
    await logs.printed(/user\.session\.start/)
    expect(JSON.parse(reader.read('events.jsonl').split('\n')[0])).toHaveProperty('eventType')
  },
}
