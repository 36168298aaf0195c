import type { z } from 'zod'
import type { Author } from '../audit/audit-log.ts'
import { parseDefinition } from '../config/definition.ts'
import { removeClient, saveClient } from '../provisioning/clients.ts'
import { clientDefinition } from '../provisioning/definitions/client.ts'
import { ProvisioningError } from '../provisioning/provisioning.ts'
import { managerOf } from '../registry/ownership.ts'
import { randomId } from '../secrets/ids.ts'
import { isJsonObject } from '../store/json.ts'
import { quote } from '../text/quote.ts'
import type { Services } from './services.ts'

/** A client as in the config file, less its id and secret. */
export type NewClient = Omit<z.input<typeof clientDefinition>, 'id' | 'secret'>

export interface ClientCredentials {
  clientId: string
  /** Shown this once. A public client has none. */
  clientSecret: string | undefined
}

export async function createClient(
  services: Services,
  client: NewClient,
): Promise<ClientCredentials> {
  if (!isJsonObject(client) || 'id' in client || 'secret' in client) {
    throw new TypeError('createClient takes a client without `id` and `secret`. It makes those.')
  }
  const { provisioning, random } = services
  const { type, authMethod, jwks, jwksUri } = client
  const doesWithout = type === 'spa' || type === 'native' || Boolean(jwks ?? jwksUri)
  const needsSecret = authMethod ? authMethod.startsWith('client_secret') : !doesWithout
  // Okta's secrets have 64 characters.
  const secret = needsSecret ? random.bytes(48).toString('base64url') : undefined
  const id = randomId('client', random)

  const definition = parseDefinition(
    clientDefinition,
    { ...client, id, secret },
    { name: 'createClient' },
  )
  await provisioning.edit(author(services), 'api', (edit) => saveClient(edit, definition))
  return { clientId: id, clientSecret: secret }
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
