import { addClient, changeClient } from '../../provisioning/clients/changes.ts'
import { removeClient } from '../../provisioning/clients/clients.ts'
import { renewSecret } from '../../provisioning/clients/credentials.ts'
import { ProvisioningError } from '../../provisioning/provisioning.ts'
import { activeValues } from '../../registry/client-credentials.ts'
import type { Client } from '../../registry/clients.ts'
import { stampOf, stampsOf } from '../../registry/ownership.ts'
import { type Context, listOperation, operation } from '../api/operation.ts'
import { found } from '../api/shapes.ts'
import { annotated } from '../apps/annotations.ts'
import { APP_PAGES, pageOfClients, prefix } from '../apps/list.ts'
import { metadataAnnotations } from '../apps/metadata.ts'
import { controlApp, editApp, readApp, recordSecretRead, secretToShow } from '../apps/named-app.ts'
import {
  type ClientInput,
  clientChanges,
  clientInput,
  clientObject,
  showClient,
} from './client-metadata.ts'

const PATH = '/oauth2/v1/clients'
export const CLIENT = `${PATH}/{clientId}`
const area = 'clients'

async function show({ services }: Context, client: Client) {
  const stamp = await stampOf(services.queries, 'clients', client.id)
  return showClient(client, found(stamp, client.id, 'AppInstance'))
}

async function showWithSecret(call: Context, client: Client, sent?: string | null) {
  return { ...(await show(call, client)), client_secret: secretToShow(client, sent) }
}

/** RFC 7592 §2.2: they may be sent back as they are. */
function refuseChosenCredentials({ client_id, client_secret }: ClientInput, known?: Client): void {
  const message = 'It cannot be chosen here. Use /api/v1/apps.'
  if (client_id && client_id !== known?.id) throw new ProvisioningError(message, 'id')
  if (client_secret && !activeValues(known?.secrets ?? []).includes(client_secret)) {
    throw new ProvisioningError(message, 'secret')
  }
}

export const registrationOperations = [
  listOperation({
    id: 'listClients',
    path: PATH,
    summary: 'List the apps, in the form of RFC 7591',
    area,
    query: { q: prefix.describe('The start of the name.') },
    sizes: APP_PAGES,
    item: clientObject,
    async handle({ services, query, page }) {
      const { items, next } = await pageOfClients(services, { namePrefix: query.q }, page)
      const ids = items.map(({ id }) => id)
      const stamps = await stampsOf(services.queries, 'clients', ids)
      const shown = items.flatMap((client) => {
        const stamp = stamps.get(client.id)
        return stamp ? [showClient(client, stamp)] : []
      })
      return { items: shown, next }
    },
  }),

  operation({
    id: 'createClient',
    method: 'POST',
    path: PATH,
    summary: 'Register a client. Nobody is assigned to it, and it asks for consent',
    area,
    orScope: 'okta.clients.register',
    body: clientInput,
    status: 201,
    response: clientObject,
    async handle(call) {
      const { body } = call
      refuseChosenCredentials(body)
      const changes = clientChanges(body)
      const given = { ...changes, consent: changes.consent ?? 'required', assignments: {} }
      const annotations = annotated(undefined, metadataAnnotations(body))
      return showWithSecret(
        call,
        await call.edit((edit) => addClient(edit, given, { annotations })),
      )
    },
  }),

  operation({
    id: 'getClient',
    method: 'GET',
    path: CLIENT,
    summary: 'Show a client, without its secret',
    area,
    response: clientObject,
    handle: async (call) => show(call, await readApp(call, call.params.clientId)),
  }),

  operation({
    id: 'replaceClient',
    method: 'PUT',
    path: CLIENT,
    summary: "Replace a client's metadata",
    area,
    body: clientInput,
    response: clientObject,
    async handle(call) {
      const { params, body } = call
      const client = await controlApp(call, params.clientId, (edit, known) => {
        refuseChosenCredentials(body, known)
        const annotations = annotated(known, metadataAnnotations(body))
        return changeClient(edit, known, clientChanges(body, known), annotations)
      })
      recordSecretRead(call, client)
      return showWithSecret(call, client, body.client_secret)
    },
  }),

  operation({
    id: 'deleteClient',
    method: 'DELETE',
    path: CLIENT,
    summary: 'Delete a client, and end all of its tokens',
    area,
    handle: (call) => editApp(call, call.params.clientId, (edit, { id }) => removeClient(edit, id)),
  }),

  operation({
    id: 'generateNewClientSecret',
    method: 'POST',
    path: `${CLIENT}/lifecycle/newSecret`,
    summary: "Replace a client's secrets with a new one",
    area,
    response: clientObject,
    async handle(call) {
      return showWithSecret(call, await controlApp(call, call.params.clientId, renewSecret))
    },
  }),
]
