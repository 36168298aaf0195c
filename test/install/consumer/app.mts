// Somebody else's program. It is compiled and run against the packed package.
import { createGrantor, type GrantorConfig } from 'grantor'
import { createServiceClient } from 'grantor/client'
import { createVerifier } from 'grantor/resource'
import { startTestServer } from 'grantor/testing'

const clientId = 'reports'
const clientSecret = 'reports-test-secret-0123456789'
const config: GrantorConfig = {
  clients: [{ id: clientId, type: 'service', secret: clientSecret }],
  authorizationServers: [{ id: 'default', scopes: [{ name: 'read', default: true }] }],
}

const server = await startTestServer({ config })
const { issuer } = server
const service = createServiceClient({ issuer, clientId, clientSecret })
const verifier = createVerifier({ issuer, audience: 'api://default' })
const { subject } = await verifier.verify((await service.tokens()).accessToken)
await server.close()

const grantor = await createGrantor({ url: 'http://localhost:3000', config })
const made = await grantor.createClient({ type: 'service' })
await grantor.close()

console.log(JSON.stringify({ subject, made: made.clientId }))

/** Never called. If a type had decayed to `any`, its line would compile, and that is an error. */
export function mistakes() {
  // @ts-expect-error
  grantor.createClient({ type: 'robot' })
  // @ts-expect-error
  startTestServer({ config: { users: [{ password: 'no login' }] } })
  // @ts-expect-error
  server.tokenFor({ client: clientId, flaw: 'ugly' })
  // @ts-expect-error
  createVerifier({ issuer })
  // @ts-expect-error
  service.fetch(7)
}
