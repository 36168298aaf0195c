import { z } from 'zod'
import { link } from '../../http/okta-api.ts'
import { SIGNING_ALGORITHMS } from '../../keys/signing-key.ts'
import { selfRegistrationDefinition } from '../../provisioning/definitions/self-registration.ts'
import type { ServerFields } from '../../provisioning/servers/edits/settings.ts'
import { formatRotation, selfRegistrationToConfig } from '../../provisioning/servers/to-config.ts'
import { stampsOf } from '../../registry/ownership.ts'
import {
  DEFAULT_KEY_ROTATION,
  ISSUER_MODES,
  type StoredServer,
} from '../../registry/server-settings.ts'
import { DEFAULT_SERVER_ID, issuerOf } from '../../registry/servers.ts'
import { isoTime } from '../../time/clock.ts'
import { lifecycleLinks, statuses } from '../api/lifecycle.ts'
import { type Page, type PageRequest, pageById } from '../api/paging.ts'
import { startsWith } from '../api/searches.ts'
import {
  links,
  notImplemented,
  only,
  optional,
  optionalText,
  showStamp,
  stamped,
  timestamp,
} from '../api/shapes.ts'
import type { ManagementServices } from '../services.ts'
import { type ServerView, toView } from './access.ts'

const rotationMode = z.enum(['AUTO', 'MANUAL'])

const ownSettings = z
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

const forEncryption = notImplemented('Access tokens are signed, and not encrypted.')

export const serverBody = z.object({
  name: z.string(),
  description: optionalText,
  audiences: z.array(z.string()).length(1, 'Must hold exactly one audience.'),
  issuerMode: optional(z.enum(ISSUER_MODES)),
  status: optional(statuses.given),
  credentials: optional(
    z.object({
      signing: optional(z.object({ rotationMode: optional(rotationMode), use: only('sig') })),
    }),
  ),
  accessTokenEncryptedResponseAlgorithm: forEncryption,
  jwks: forEncryption,
  jwks_uri: forEncryption,
  grantor: optional(ownSettings.partial()),
})

type ServerBody = z.output<typeof serverBody>
type ServerObject = z.input<typeof serverObject>

export function toServerFields(body: ServerBody, known?: StoredServer): ServerFields {
  const issuerMode = body.issuerMode ?? known?.issuerMode
  const { resources = known?.resources, selfRegistration = known?.selfRegistration } =
    body.grantor ?? {}
  return {
    ...body.grantor,
    resources: resources ?? undefined,
    selfRegistration: selfRegistration ? selfRegistrationToConfig(selfRegistration) : undefined,
    name: body.name,
    description: body.description,
    audience: body.audiences[0],
    issuerMode: issuerMode === 'ORG_URL' ? undefined : issuerMode,
    status: body.status ?? known?.status,
    keyRotation: rotationOf(body, formatRotation(known?.keyRotation ?? DEFAULT_KEY_ROTATION)),
  }
}

/** An object that is sent back has the setting twice. The member that was changed decides. */
function rotationOf({ grantor, credentials }: ServerBody, current: string): string {
  const given = grantor?.keyRotation ?? current
  if (given !== current) return given
  const mode = credentials?.signing?.rotationMode
  if (mode === 'MANUAL') return 'manual'
  return mode === 'AUTO' && current === 'manual' ? formatRotation(DEFAULT_KEY_ROTATION) : current
}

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
