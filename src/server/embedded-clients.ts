import type { Author } from '../audit/audit-log.ts'
import { parseDefinition } from '../config/definition.ts'
import { addClient } from '../provisioning/clients/changes.ts'
import { removeClient } from '../provisioning/clients/clients.ts'
import type { ClientInput } from '../provisioning/definitions/client.ts'
import { ProvisioningError } from '../provisioning/provisioning.ts'
import { managerOf } from '../registry/ownership.ts'
import { randomId } from '../secrets/ids.ts'
import { isJsonObject } from '../store/json.ts'
import { quote } from '../text/quote.ts'
import type { Services } from './services.ts'

const MADE = ['id', 'secret', 'secondSecret'] as const

/** A client as in the config file, less its id and secret. */
export type NewClient = Omit<ClientInput, (typeof MADE)[number]>

export interface ClientCredentials {
  clientId: string
  /** Shown this once. A public client has none. */
  clientSecret: string | undefined
}

export async function createClient(
  services: Services,
  client: NewClient,
): Promise<ClientCredentials> {
  if (!isJsonObject(client) || MADE.some((key) => key in client)) {
    throw new TypeError('createClient takes a client without `id` and `secret`. It makes those.')
  }
  const { id, secrets } = await services.provisioning.edit(author(services), 'api', (edit) =>
    addClient(edit, client, {
      check: (schema, input) => parseDefinition(schema, input, { name: 'createClient' }),
    }),
  )
  return { clientId: id, clientSecret: secrets[0]?.value }
}

export function deleteClient(services: Services, id: string): Promise<void> {
  return services.provisioning.edit(author(services), 'api', async (edit) => {
    if ((await managerOf(edit.tx, 'clients', id)) === 'config') {
      throw new ProvisioningError(`The client ${quote(id)} belongs to the config. Remove it there.`)
    }
    await removeClient(edit, id)
  })
}

function author({ random }: Services): Author {
  return {
    actor: { type: 'SystemPrincipal', id: 'embedded', displayName: 'The app that embeds Grantor' },
    origin: { requestId: randomId('request', random) },
  }
}
