import { createHash, X509Certificate } from 'node:crypto'
import { z } from 'zod'
import {
  addCertificate,
  removeCertificate,
} from '../../provisioning/documents/provider-certificates.ts'
import { allCertificates, type ProviderCertificate } from '../../registry/provider-certificates.ts'
import { isoTime } from '../../time/clock.ts'
import { type Context, listOperation, operation } from '../api/operation.ts'
import { pageById } from '../api/paging.ts'
import { found, timestamp } from '../api/shapes.ts'

const PATH = '/api/v1/idps/credentials/keys'
const area = 'idps'

const keyObject = z.object({
  kid: z.string(),
  kty: z.literal('RSA'),
  use: z.literal('sig'),
  e: z.string().optional(),
  n: z.string().optional(),
  x5c: z.array(z.string()),
  'x5t#S256': z.string(),
  created: timestamp,
  lastUpdated: timestamp,
  expiresAt: timestamp,
})

function show({ kid, certificate, createdAt }: ProviderCertificate): z.input<typeof keyObject> {
  const { publicKey, raw, validTo } = new X509Certificate(certificate)
  const { e, n } = publicKey.export({ format: 'jwk' })
  return {
    kid,
    kty: 'RSA',
    use: 'sig',
    e,
    n,
    x5c: [raw.toString('base64')],
    'x5t#S256': createHash('sha256').update(raw).digest('base64url'),
    created: isoTime(createdAt),
    lastUpdated: isoTime(createdAt),
    expiresAt: isoTime(Date.parse(validTo)),
  }
}

async function namedKey(
  { services, params: { kid } }: Context & { params: { kid: string } },
  queries = services.queries,
) {
  const all = await allCertificates(queries, services.identityProviders)
  return found(
    all.find((key) => key.kid === kid),
    kid,
    'IdpKey',
  )
}

export const keyOperations = [
  listOperation({
    id: 'listIdentityProviderKeys',
    path: PATH,
    summary: 'List the certificates for SAML providers',
    area,
    sizes: { usual: 20, most: 200 },
    item: keyObject,
    async handle({ services: { queries, identityProviders }, page }) {
      const all = await allCertificates(queries, identityProviders)
      const { items, next } = pageById(
        all.map((key) => ({ ...key, id: key.kid })),
        page,
      )
      return { items: items.map(show), next }
    },
  }),

  operation({
    id: 'createIdentityProviderKey',
    method: 'POST',
    path: PATH,
    summary: 'Add a certificate for SAML providers',
    area,
    body: z.object({
      x5c: z.tuple([z.string()], 'Must be a list of one certificate, without its chain.'),
    }),
    response: keyObject,
    handle: async ({ body, edit }) => show(await edit((edit) => addCertificate(edit, body.x5c[0]))),
  }),

  operation({
    id: 'getIdentityProviderKey',
    method: 'GET',
    path: `${PATH}/{kid}`,
    summary: 'Show a certificate for SAML providers',
    area,
    response: keyObject,
    handle: async (call) => show(await namedKey(call)),
  }),

  operation({
    id: 'deleteIdentityProviderKey',
    method: 'DELETE',
    path: `${PATH}/{kid}`,
    summary: 'Delete a certificate that no provider uses',
    area,
    handle: (call) =>
      call.edit(async (edit) => removeCertificate(edit, await namedKey(call, edit.tx))),
  }),
]
