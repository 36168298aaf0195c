import { z } from 'zod'
import { makeClientSecret } from '../../provisioning/clients/changes.ts'
import { addCredential, SECRETS } from '../../provisioning/clients/credentials.ts'
import type { Credential } from '../../registry/client-credentials.ts'
import type { Client } from '../../registry/clients.ts'
import { type Context, listOperation, operation } from '../api/operation.ts'
import { pageOfRows } from '../api/paging.ts'
import { chosenSecret } from './app-input.ts'
import {
  credentialObject,
  credentialOperations,
  firstStatus,
  showCredential,
} from './credential-lifecycle.ts'
import { APP, controlApp, maySeeSecrets, readApp, recordSecretRead } from './named-app.ts'

const PATH = `${APP}/credentials/secrets`
const area = 'apps'

const secretObject = credentialObject.extend({
  client_secret: z.string().optional().describe('Only for a caller who could replace it.'),
  secret_hash: z.string().describe('Tells secrets apart. No guess can be checked against it.'),
})

function show(call: Context, client: Client, secret: Credential<string>) {
  const hash = call.services.vault.digest('client-secret-hash', client.id, secret.value)
  const shown = { ...showCredential(call, client, 'secrets', secret), secret_hash: hash }
  if (!maySeeSecrets(call.caller, client)) return shown
  recordSecretRead(call, client)
  return { ...shown, client_secret: secret.value }
}

export const secretOperations = [
  listOperation({
    id: 'listOAuth2ClientSecrets',
    path: PATH,
    summary: "List an app's secrets, the older first",
    area,
    item: secretObject,
    async handle(call) {
      const client = await readApp(call, call.params.appId)
      const start = client.secrets.findIndex(({ id }) => id === call.page.after) + 1
      const { items, next } = pageOfRows(client.secrets.slice(start), call.page, ({ id }) => id)
      return { items: items.map((secret) => show(call, client, secret)), next }
    },
  }),

  operation({
    id: 'createOAuth2ClientSecret',
    method: 'POST',
    path: PATH,
    summary: 'Give an app a second secret',
    area,
    body: z.object({ client_secret: chosenSecret.nullish(), status: firstStatus }),
    status: 201,
    response: secretObject,
    async handle(call) {
      const { params, body, services } = call
      const value = body.client_secret ?? makeClientSecret(services.random)
      const { client, added } = await controlApp(call, params.appId, async (edit, client) => {
        return { client, added: await addCredential(edit, client, SECRETS, { ...body, value }) }
      })
      return show(call, client, added)
    },
  }),

  ...credentialOperations({
    kind: SECRETS,
    collection: 'secrets',
    ids: {
      get: 'getOAuth2ClientSecret',
      delete: 'deleteOAuth2ClientSecret',
      activate: 'activateOAuth2ClientSecret',
      deactivate: 'deactivateOAuth2ClientSecret',
    },
    object: secretObject,
    show,
  }),
]
