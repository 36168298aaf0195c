import { z } from 'zod'
import { link } from '../../http/okta-api.ts'
import {
  type CredentialKind,
  removeCredential,
  setCredentialStatus,
} from '../../provisioning/clients/credentials.ts'
import type { Credential } from '../../registry/client-credentials.ts'
import type { Client } from '../../registry/clients.ts'
import { isoTime } from '../../time/clock.ts'
import { statuses } from '../api/lifecycle.ts'
import { type Context, type Operation, operation } from '../api/operation.ts'
import { found, links, timestamp } from '../api/shapes.ts'
import { appUrl } from './app-object.ts'
import { APP, controlApp, readApp } from './named-app.ts'

// The calls that secrets and keys have in common.

export interface CredentialResource<Value, Shown extends z.ZodType> {
  kind: CredentialKind<Value>
  collection: 'secrets' | 'jwks'
  /** Okta's names for the calls. */
  ids: Record<'get' | 'delete' | 'activate' | 'deactivate', string>
  object: Shown
  show(call: Context, client: Client, credential: Credential<Value>): z.input<Shown>
}

export const credentialObject = z.object({
  id: z.string(),
  status: statuses.shown,
  created: timestamp,
  lastUpdated: timestamp,
  _links: links,
})

export const firstStatus = statuses.shown
  .nullish()
  .transform((status) => (status === 'INACTIVE' ? 'inactive' : 'active'))

export function showCredential(
  { services }: Context,
  client: Client,
  collection: string,
  credential: Credential<unknown>,
): z.input<typeof credentialObject> {
  const { id, status, createdAt, updatedAt } = credential
  const self = `${appUrl(services, client)}/credentials/${collection}/${id}`
  const _links =
    status === 'active'
      ? { deactivate: link(`${self}/lifecycle/deactivate`, 'POST') }
      : { activate: link(`${self}/lifecycle/activate`, 'POST'), delete: link(self, 'DELETE') }
  const dates = { created: isoTime(createdAt), lastUpdated: isoTime(updatedAt) }
  return { id, status: statuses.show(status), ...dates, _links }
}

export function credentialOperations<Value, Shown extends z.ZodType>({
  kind,
  collection,
  ids,
  object,
  show,
}: CredentialResource<Value, Shown>): Operation[] {
  const path = `${APP}/credentials/${collection}/{credentialId}` as const
  const area = 'apps'
  const credentialOf = (client: Client, id: string) => {
    const credential = kind.of(client).find((one) => one.id === id)
    return found(credential, id, kind.partyType)
  }

  const transition = (action: 'activate' | 'deactivate', status: Client['status']) =>
    operation({
      id: ids[action],
      method: 'POST',
      path: `${path}/lifecycle/${action}`,
      summary: `Make a ${kind.noun} of an app ${status}`,
      area,
      response: object,
      async handle({ params: { appId, credentialId }, ...call }) {
        const { client, changed } = await controlApp(call, appId, async (edit, client) => {
          const known = credentialOf(client, credentialId)
          return { client, changed: await setCredentialStatus(edit, client, kind, known, status) }
        })
        return show(call, client, changed)
      },
    })

  return [
    operation({
      id: ids.get,
      method: 'GET',
      path,
      summary: `Show a ${kind.noun} of an app`,
      area,
      response: object,
      async handle({ params: { appId, credentialId }, ...call }) {
        const client = await readApp(call, appId)
        return show(call, client, credentialOf(client, credentialId))
      },
    }),

    operation({
      id: ids.delete,
      method: 'DELETE',
      path,
      summary: `Delete an inactive ${kind.noun} of an app`,
      area,
      handle: ({ params: { appId, credentialId }, ...call }) =>
        controlApp(call, appId, (edit, client) => {
          return removeCredential(edit, client, kind, credentialOf(client, credentialId))
        }),
    }),

    transition('activate', 'active'),
    transition('deactivate', 'inactive'),
  ]
}
