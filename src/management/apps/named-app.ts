import { clientParty } from '../../audit/event.ts'
import type { Edit } from '../../provisioning/provisioning.ts'
import { activeValues } from '../../registry/client-credentials.ts'
import type { Client } from '../../registry/clients.ts'
import type { Context } from '../api/operation.ts'
import { type Caller, hasScope, requireScope } from '../caller.ts'
import { requireClient } from '../lookups.ts'

export const APPS = '/api/v1/apps'
export const APP = `${APPS}/{appId}`

export function readApp({ services }: Context, id: string): Promise<Client> {
  return requireClient(services.clients, services.queries, id)
}

/** Reads the app inside the transaction, so that two changes cannot undo each other. */
export function editApp<T>(
  call: Context,
  id: string,
  work: (edit: Edit, client: Client) => Promise<T>,
): Promise<T> {
  return call.edit(async (edit) => {
    return work(edit, await requireClient(edit.clients, edit.tx, id))
  })
}

/** For a change after which the caller could act as the app, and so gain its API scopes. */
export function controlApp<T>(
  call: Context,
  id: string,
  work: (edit: Edit, client: Client) => Promise<T>,
): Promise<T> {
  return editApp(call, id, (edit, client) => {
    for (const scope of scopesToControl(client)) requireScope(call.caller, scope)
    return work(edit, client)
  })
}

export function maySeeSecrets(caller: Caller, client: Client): boolean {
  return ['okta.apps.manage', ...scopesToControl(client)].every((scope) => hasScope(caller, scope))
}

/** For the answer to a change: the secret that came with it, or else the newest. */
export function secretToShow(client: Client, sent?: string | null): string | undefined {
  const secrets = activeValues(client.secrets)
  return secrets.find((secret) => secret === sent) ?? secrets.at(-1)
}

export function recordSecretRead({ services, author }: Context, client: Client): void {
  if (client.secrets.length === 0) return
  const type = 'app.oauth2.client.read_client_secret'
  services.audit.enqueue(
    { type, actor: author.actor, targets: [clientParty(client)] },
    author.origin,
  )
}

function scopesToControl({ apiScopes }: Client): string[] {
  return apiScopes.length > 0 ? ['okta.appGrants.manage', ...apiScopes] : []
}
