import { z } from 'zod'
import { addCredential, KEYS } from '../../provisioning/clients/credentials.ts'
import { checked } from '../../provisioning/definitions/check.ts'
import { attributes } from '../../provisioning/definitions/fields.ts'
import { publicJwk } from '../../provisioning/definitions/keys.ts'
import type { Credential } from '../../registry/client-credentials.ts'
import type { Client } from '../../registry/clients.ts'
import type { JsonObject } from '../../store/json.ts'
import { type Context, operation } from '../api/operation.ts'
import {
  credentialObject,
  credentialOperations,
  firstStatus,
  showCredential,
} from './credential-lifecycle.ts'
import { bareJwk } from './jwk.ts'
import { APP, controlApp, readApp } from './named-app.ts'

const PATH = `${APP}/credentials/jwks`
const area = 'apps'

const keyObject = credentialObject.loose().describe('With the members of the public JWK.')
const newKey = z.object({ jwks: publicJwk, status: firstStatus })

function show(call: Context, client: Client, key: Credential<JsonObject>) {
  return { ...key.value, ...showCredential(call, client, 'jwks', key) }
}

export const keyOperations = [
  operation({
    id: 'listJwk',
    method: 'GET',
    path: PATH,
    summary: "List an app's public keys",
    area,
    response: z.object({ keys: z.array(keyObject) }),
    async handle(call) {
      const client = await readApp(call, call.params.appId)
      return { keys: client.keys.map((key) => show(call, client, key)) }
    },
  }),

  operation({
    id: 'addJwk',
    method: 'POST',
    path: PATH,
    summary: 'Give an app a public key',
    area,
    body: attributes.describe('A public JWK, and its `status` if that is not ACTIVE.'),
    status: 201,
    response: keyObject,
    async handle(call) {
      const { params, body } = call
      const { jwks: value, status } = checked(newKey, { jwks: bareJwk(body), status: body.status })
      return controlApp(call, params.appId, async (edit, client) => {
        return show(call, client, await addCredential(edit, client, KEYS, { value, status }))
      })
    },
  }),

  ...credentialOperations({
    kind: KEYS,
    collection: 'jwks',
    ids: {
      get: 'getJwk',
      delete: 'deletejwk',
      activate: 'activateOAuth2ClientJsonWebKey',
      deactivate: 'deactivateOAuth2ClientJsonWebKey',
    },
    object: keyObject,
    show,
  }),
]
