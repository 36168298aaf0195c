import { expect } from 'vitest'
import { decide } from '../../support/device.ts'
import { UserAgent } from '../../support/user-agent.ts'
import { ADA, visit } from '../reader/dev-server.ts'
import { SHORT_WAITS } from '../reader/needs.ts'

/** What `npm run example:NAME` does after it has built. Its port takes the place of 3000. */
async function startExample(reader, name) {
  const example = reader.terminal.start(`FREE_PORTS=1 node examples/${name}/start.js`)
  reader.ports[3000] = (await example.printed(/localhost:(\d+)\D/))[1]
  return reader.url(3000)
}

export const EXAMPLES = {
  async 'examples/weather-api/README.md'(reader) {
    const url = await startExample(reader, 'weather-api')
    const { client_id, client_secret } = (await reader.run('/credentials')).json()
    const fill = { CLIENT_ID: client_id, CLIENT_SECRET: client_secret }
    const { access_token } = (await reader.run('CLIENT_ID', { fill })).json()
    await reader.run('/protected', { fill: { ACCESS_TOKEN: access_token } })

    const customer = await reader.run('customer.js', { fill: { '.js': `.js ${url}` } })
    expect(customer.stdout).toContain('Sunny')
  },

  async 'examples/cli/README.md'(reader) {
    reader.export({ NOTES_URL: await startExample(reader, 'cli'), NODE_OPTIONS: SHORT_WAITS })
    const prompt = /To sign in, open (\S+) and enter this code:\s+(\w{8})/
    const login = await reader.start('notes.js login', { ready: prompt })
    const [, verification_uri, user_code] = await login.printed(prompt)
    await decide(new UserAgent(), { verification_uri, user_code }, 'allow')
    await login.succeeded()
    expect(reader.read('.config/grantor-notes-example/tokens.json')).toContain('eyJ')

    expect((await reader.run('Buy milk')).stdout).toContain('- Buy milk')
  },

  async 'examples/mcp-server/README.md'(reader) {
    const url = await startExample(reader, 'mcp-server')
    const link = /(http:\S+authorize\S+)\n/
    const client = await reader.start('client.js\n', {
      fill: { '.js': `.js ${url}/mcp` },
      ready: link,
    })
    const browser = new UserAgent()
    const consent = await browser.signIn(await browser.open((await client.printed(link))[1]), ADA)
    await visit(browser, (await browser.submit(consent, { decision: 'allow' })).callback)

    expect((await client.succeeded()).stdout).toContain('Your notes: Buy milk')
  },
}
