import { z } from 'zod'
import { link } from '../../http/okta-api.ts'
import { SIGNING_ALGORITHMS } from '../../keys/signing-key.ts'
import { rotateServerKeys } from '../../provisioning/servers/signing-keys.ts'
import { operation } from '../api/operation.ts'
import { found, links, only } from '../api/shapes.ts'
import { area, editServer, SERVER, type ServerCall, viewOf } from './access.ts'

const PATH = `${SERVER}/credentials`

/** In the order in which keys are published. The rest have been retired. */
const IN_USE = ['ACTIVE', 'NEXT'] as const

const keyObject = z.object({
  kid: z.string(),
  status: z.enum([...IN_USE, 'EXPIRED']),
  alg: z.enum(SIGNING_ALGORITHMS),
  use: z.literal('sig'),
  kty: z.string().optional(),
  e: z.string().optional(),
  n: z.string().optional(),
  crv: z.string().optional(),
  x: z.string().optional(),
  y: z.string().optional(),
  _links: links,
})

async function showKeys(call: ServerCall): Promise<z.input<typeof keyObject>[]> {
  const { server, self } = await viewOf(call)
  const published = await call.services.keys.publishedKeys(server)
  return published.map((jwk, index) => ({
    ...jwk,
    use: 'sig',
    status: IN_USE[index] ?? 'EXPIRED',
    _links: { self: link(`${self}/credentials/keys/${jwk.kid}`, 'GET') },
  }))
}

export const keyOperations = [
  operation({
    id: 'listAuthorizationServerKeys',
    method: 'GET',
    path: `${PATH}/keys`,
    summary: 'List the public keys that a server publishes',
    area,
    response: z.array(keyObject),
    handle: showKeys,
  }),

  operation({
    id: 'getAuthorizationServerKey',
    method: 'GET',
    path: `${PATH}/keys/{keyId}`,
    summary: 'Show a public key',
    area,
    response: keyObject,
    async handle(call) {
      const { keyId } = call.params
      const key = (await showKeys(call)).find(({ kid }) => kid === keyId)
      return found(key, keyId, 'JsonWebKey')
    },
  }),

  operation({
    id: 'rotateAuthorizationServerKeys',
    method: 'POST',
    path: `${PATH}/lifecycle/keyRotate`,
    summary: 'Let the next key sign from now on',
    area,
    body: z.object({ use: only('sig') }),
    response: z.array(keyObject),
    async handle(call) {
      await editServer(call, (edit, server) => rotateServerKeys(edit, { ...server, isOrg: false }))
      return showKeys(call)
    },
  }),
]
