import { rootCertificates } from 'node:tls'
import { expect, test } from 'vitest'
import { useDevServer } from '../support/interop.ts'
import { rawRequest } from '../support/raw-request.ts'
import { send } from '../support/user-agent.ts'

const dev = useDevServer()

test('the server is trusted through the authority of this run, and through no other', async () => {
  const discovery = `${dev.at().issuer}/.well-known/openid-configuration`

  expect((await send(discovery)).body.issuer).toMatch(/^https:/)
  await expect(rawRequest(discovery, { ca: rootCertificates })).rejects.toThrow(/certificate/)
})
