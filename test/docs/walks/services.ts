// Pages on the services that Grantor calls.
import { text } from 'node:stream/consumers'
import { decodeJwt } from 'jose'
import { expect } from 'vitest'
import { Issuer } from '../../support/issuer.ts'
import { ADA, withDemo } from '../reader/dev-server.ts'
import { evaluate } from '../reader/fragments.ts'
import { STARTED } from '../reader/reader.ts'
import { expectJson } from '../reader/shown.ts'

export const SERVICES = {
  async 'docs/token-hook.md'(reader) {
    const hook = await reader.listen(8080, (_, response) =>
      response.end(reader.sample('"commands"')),
    )
    const config = reader.config('hooks:\n', { 'https://hooks.example.com': hook.url })
    const dev = await reader.devCommand([config], '--data grantor-data')

    const { accessToken, expiresIn } = await dev.tokenFor()
    expect([decodeJwt(accessToken).plan, expiresIn]).toEqual(['gold', 900])

    await hook.stop()
    await expect(dev.tokenFor()).rejects.toThrow()
    await reader.soon(async () => {
      expect((await reader.run('grantor logs')).stdout).toContain('inline_hook.response.processed')
    })
  },

  async 'docs/messages.md'(reader) {
    const calls = []
    const gateway = await reader.listen(8080, async (request, response) => {
      calls.push({ headers: request.headers, body: await text(request) })
      response.end()
    })
    const config = reader.config('delivery:', {
      'https://gateway.example.com': gateway.url,
      'smtp.example.com': `127.0.0.1\n    port: ${reader.ports[8081]}`,
    })
    const users = [{ ...ADA, otpPhone: '+14155550100' }]
    reader.writeConfig(withDemo(config, { users, organization: { name: 'Example' } }))
    await reader.terminal.start('grantor serve').printed(STARTED)

    const flow = await new Issuer(reader.url()).authorize({
      client: reader.client('spa'),
      user: ADA,
    })
    await flow.browser.submit(flow)
    const [{ headers, body }] = calls
    const message = JSON.parse(body)
    expectJson(message, reader.sample('"sentAt"', { 481516: message.code }), ['id', 'sentAt'])

    const isFromGrantor = await evaluate(reader.sample('createHmac'), {}, 'isFromGrantor')
    const secret = reader.terminal.variables.GATEWAY_SECRET
    expect(isFromGrantor(headers, body, secret)).toBe(true)
    expect(isFromGrantor(headers, `${body} `, secret)).toBe(false)
  },
}
