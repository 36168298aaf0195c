import { z } from 'zod'
import { KEY_STATUSES, listKeys } from '../keys/key-listing.ts'
import { type KeyHolder, readKeyHolders } from '../keys/schedule.ts'
import { SIGNING_ALGORITHMS } from '../keys/signing-key.ts'
import { findKey } from '../keys/stored-keys.ts'
import {
  dropAllKeys,
  dropKey,
  requireSafeRotation,
  rotateServerKeys,
} from '../provisioning/servers/signing-keys.ts'
import type { Queries } from '../store/tables.ts'
import { isoTime } from '../time/clock.ts'
import { operation } from './api/operation.ts'
import { found } from './api/shapes.ts'
import { requireKeyHolder } from './lookups.ts'
import type { ManagementServices } from './services.ts'

// Grantor's own calls. Okta's reach neither the org server's keys, nor drop one.

const PATH = '/api/v1/signing-keys'
const area = 'authorizationServers'

const serverId = z.string().optional().describe("A server's id, or org. Default: all of them.")
const time = z.string().nullable()

const keyObject = z.object({
  kid: z.string(),
  server: z.string(),
  alg: z.enum(SIGNING_ALGORITHMS),
  status: z.enum(KEY_STATUSES),
  created: z.string(),
  signsFrom: time.describe('For the next key, as scheduled.'),
  signsUntil: time.describe('For the active key, as scheduled.'),
  publishedUntil: time.describe('Only for a key that has stopped signing.'),
})

export const signingKeyOperations = [
  operation({
    id: 'listSigningKeys',
    method: 'GET',
    path: PATH,
    summary: "List the servers' signing keys, with their dates. Okta has no such call",
    area,
    query: { server: serverId },
    response: z.array(keyObject),
    handle: ({ services, query }) => showKeys(services, query.server),
  }),

  operation({
    id: 'rotateSigningKeys',
    method: 'POST',
    path: `${PATH}/lifecycle/rotate`,
    summary: 'Let the next keys sign, if verifiers have had time to fetch them',
    area,
    body: z.strictObject({
      server: serverId,
      force: z.boolean().default(false).describe('Even if they have not.'),
    }),
    response: z.array(keyObject),
    async handle({ services, body, edit }) {
      const servers = await serversNamed(services.queries, body.server)
      // So that each has a next key.
      await Promise.all(servers.map((server) => services.keys.publishedKeys(server)))
      await edit(async (edit) => {
        for (const server of await serversNamed(edit.tx, body.server)) {
          if (!body.force) await requireSafeRotation(edit, server)
          await rotateServerKeys(edit, server)
        }
      })
      return showKeys(services, body.server)
    },
  }),

  operation({
    id: 'dropAllSigningKeys',
    method: 'POST',
    path: `${PATH}/lifecycle/dropAll`,
    summary: 'Replace every key with a new one. No token that they signed verifies any more',
    area,
    body: z.strictObject({ server: serverId }),
    response: z.array(keyObject),
    async handle({ services, body, edit }) {
      await edit(async (edit) => {
        for (const server of await serversNamed(edit.tx, body.server)) {
          await dropAllKeys(edit, server)
        }
      })
      return showKeys(services, body.server)
    },
  }),

  operation({
    id: 'dropSigningKey',
    method: 'DELETE',
    path: `${PATH}/{kid}`,
    summary: 'Drop a key at once. No token that it signed verifies any more',
    area,
    handle: ({ params: { kid }, edit }) =>
      edit(async (edit) => {
        const key = found(await findKey(edit.tx, kid), kid, 'JsonWebKey')
        await dropKey(edit, await requireKeyHolder(edit.tx, key.server_id), key)
      }),
  }),
]

async function serversNamed(queries: Queries, id: string | undefined): Promise<KeyHolder[]> {
  return id === undefined ? readKeyHolders(queries) : [await requireKeyHolder(queries, id)]
}

async function showKeys(services: ManagementServices, id: string | undefined) {
  const servers = await serversNamed(services.queries, id)
  return (await Promise.all(servers.map((server) => showKeysOf(services, server)))).flat()
}

async function showKeysOf(services: ManagementServices, server: KeyHolder) {
  return (await listKeys(services, server)).map((key) => ({
    kid: key.kid,
    server: server.id,
    alg: key.alg,
    status: key.status,
    created: isoTime(key.createdAt),
    signsFrom: timeOrNull(key.signsFrom),
    signsUntil: timeOrNull(key.signsUntil),
    publishedUntil: timeOrNull(key.publishedUntil),
  }))
}

function timeOrNull(time: number): string | null {
  return time === Infinity ? null : isoTime(time)
}
