import { z } from 'zod'
import { link } from '../../http/okta-api.ts'
import { SIGNING_ALGORITHMS } from '../../keys/signing-key.ts'
import { selfRegistrationDefinition } from '../../provisioning/definitions/self-registration.ts'
import { formatRotation, selfRegistrationToConfig } from '../../provisioning/servers/to-config.ts'
import { stampsOf } from '../../registry/ownership.ts'
import { ISSUER_MODES, type StoredServer } from '../../registry/server-settings.ts'
import { DEFAULT_SERVER_ID, issuerOf } from '../../registry/servers.ts'
import { isoTime } from '../../time/clock.ts'
import { lifecycleLinks, statuses } from '../api/lifecycle.ts'
import { type Page, type PageRequest, pageById } from '../api/paging.ts'
import { startsWith } from '../api/searches.ts'
import { links, showStamp, stamped, timestamp } from '../api/shapes.ts'
import type { ManagementServices } from '../services.ts'
import { type ServerView, toView } from './access.ts'

export const rotationMode = z.enum(['AUTO', 'MANUAL'])

export const ownSettings = z
  .strictObject({
    profile: z.enum(['okta', 'standard']),
    signingAlgorithm: z.enum(SIGNING_ALGORITHMS),
    keyRotation: z.string().describe('A duration, such as 90d, or manual.'),
    trustedServers: z.array(z.string()),
    resources: z.array(z.string()).nullish().describe('null switches it off.'),
    selfRegistration: selfRegistrationDefinition.nullish().describe('null switches it off.'),
  })
  .describe("Grantor's own settings, as in the config file. One that is left out stays.")

export const serverObject = z.object({
  id: z.string(),
  name: z.string(),
  description: z.string().optional(),
  audiences: z.array(z.string()),
  issuer: z.string(),
  issuerMode: z.enum(ISSUER_MODES),
  status: statuses.shown,
  default: z.boolean(),
  credentials: z.object({
    signing: z.object({
      kid: z.string(),
      use: z.literal('sig'),
      rotationMode,
      lastRotated: timestamp,
      nextRotation: timestamp.optional(),
    }),
  }),
  grantor: ownSettings,
  ...stamped,
  _links: links,
})

type ServerObject = z.input<typeof serverObject>

/** It may have to make the server's first key, so it is never called in an edit. */
export async function showServer(
  { keys, url }: ManagementServices,
  { server, stamp, self }: ServerView,
): Promise<ServerObject> {
  const { id, name, description, profile, signingAlgorithm, keyRotation, trustedServers } = server
  const { kid, activeSince } = await keys.signingKey(server)
  const isManual = keyRotation === 'manual'
  const issuer = issuerOf(url, id)
  return {
    id,
    name,
    description,
    audiences: [server.audience],
    issuer,
    issuerMode: server.issuerMode ?? 'ORG_URL',
    status: statuses.show(server.status),
    default: id === DEFAULT_SERVER_ID,
    credentials: {
      signing: {
        kid,
        use: 'sig',
        rotationMode: isManual ? 'MANUAL' : 'AUTO',
        lastRotated: isoTime(activeSince),
        nextRotation: isManual ? undefined : isoTime(activeSince + keyRotation),
      },
    },
    grantor: {
      profile,
      signingAlgorithm,
      keyRotation: formatRotation(keyRotation),
      trustedServers,
      resources: server.resources,
      selfRegistration:
        server.selfRegistration && selfRegistrationToConfig(server.selfRegistration),
    },
    ...showStamp(stamp),
    _links: {
      ...lifecycleLinks(self, server.status),
      scopes: link(`${self}/scopes`, 'GET', 'POST'),
      claims: link(`${self}/claims`, 'GET', 'POST'),
      policies: link(`${self}/policies`, 'GET', 'POST'),
      keys: link(`${self}/credentials/keys`, 'GET'),
      rotateKey: link(`${self}/credentials/lifecycle/keyRotate`, 'POST'),
      metadata: ['oauth-authorization-server', 'openid-configuration'].map((document) => {
        return { name: document, ...link(`${issuer}/.well-known/${document}`, 'GET') }
      }),
    },
  }
}

export async function showServers(services: ManagementServices, servers: StoredServer[]) {
  const ids = servers.map(({ id }) => id)
  const stamps = await stampsOf(services.queries, 'authorization_servers', ids)
  const shown: ServerObject[] = []
  for (const server of servers) {
    const stamp = stamps.get(server.id)
    if (stamp) shown.push(await showServer(services, toView(services.url, server, stamp)))
  }
  return shown
}

/** Those whose name or audience starts with `q`. */
export async function pageOfServers(
  {
    services,
    page,
    query,
  }: { services: ManagementServices; page: PageRequest; query: { q?: string } },
  servers: StoredServer[],
): Promise<Page<ServerObject>> {
  const matching = servers.filter(({ name, audience }) => startsWith(query.q, name, audience))
  const { items, next } = pageById(matching, page)
  return { items: await showServers(services, items), next }
}
