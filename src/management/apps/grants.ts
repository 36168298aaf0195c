import { z } from 'zod'
import { link, validationFailed } from '../../http/okta-api.ts'
import { grantApiScope, revokeApiScope } from '../../provisioning/clients/rights.ts'
import type { Client } from '../../registry/clients.ts'
import { API_SCOPES } from '../../registry/scopes.ts'
import { idFromNames } from '../../secrets/ids.ts'
import { type Context, listOperation, operation } from '../api/operation.ts'
import { pageById } from '../api/paging.ts'
import { found, links, stamped } from '../api/shapes.ts'
import { requireScope } from '../caller.ts'
import { appUrl, showAppStamp } from './app-object.ts'
import { APP, editApp, readApp } from './named-app.ts'

const PATH = `${APP}/grants`
const area = 'appGrants'

const grantObject = z.object({
  id: z.string(),
  status: z.literal('ACTIVE'),
  source: z.literal('ADMIN'),
  issuer: z.string(),
  clientId: z.string(),
  scopeId: z.string(),
  ...stamped,
  _links: links,
})

function idOf(client: Client, scope: string): string {
  return idFromNames('clientScope', client.id, scope)
}

function scopeOf(client: Client, id: string): string {
  const scope = client.apiScopes.find((one) => idOf(client, one) === id)
  return found(scope, id, 'OAuth2ScopeConsentGrant')
}

/** Makes the function that shows each of the client's grants. */
async function grantsOf({ services }: Context, client: Client) {
  const stamp = await showAppStamp(services, client)
  const app = appUrl(services, client)
  return (scopeId: string): z.input<typeof grantObject> => {
    const id = idOf(client, scopeId)
    return {
      id,
      status: 'ACTIVE',
      source: 'ADMIN',
      issuer: services.url,
      clientId: client.id,
      scopeId,
      ...stamp,
      _links: { self: link(`${app}/grants/${id}`, 'GET', 'DELETE'), app: link(app, 'GET') },
    }
  }
}

export const appGrantOperations = [
  listOperation({
    id: 'listScopeConsentGrants',
    path: PATH,
    summary: 'List the API scopes that an app was granted',
    area,
    item: grantObject,
    async handle(call) {
      const client = await readApp(call, call.params.appId)
      const show = await grantsOf(call, client)
      return pageById([...new Set(client.apiScopes)].map(show), call.page)
    },
  }),

  operation({
    id: 'grantConsentToScope',
    method: 'POST',
    path: PATH,
    summary: 'Grant an app an API scope that the caller has',
    area,
    body: z.object({ issuer: z.string(), scopeId: z.enum(API_SCOPES) }),
    status: 201,
    response: grantObject,
    async handle(call) {
      const { services, caller, params, body } = call
      if (body.issuer.replace(/\/$/, '') !== services.url) {
        throw validationFailed('issuer', `Must be the org server's, ${services.url}.`)
      }
      requireScope(caller, body.scopeId)
      const client = await editApp(call, params.appId, async (edit, client) => {
        await grantApiScope(edit, client, body.scopeId)
        return client
      })
      return (await grantsOf(call, client))(body.scopeId)
    },
  }),

  operation({
    id: 'getScopeConsentGrant',
    method: 'GET',
    path: `${PATH}/{grantId}`,
    summary: 'Show the grant of an API scope',
    area,
    response: grantObject,
    async handle(call) {
      const client = await readApp(call, call.params.appId)
      const show = await grantsOf(call, client)
      return show(scopeOf(client, call.params.grantId))
    },
  }),

  operation({
    id: 'revokeScopeConsentGrant',
    method: 'DELETE',
    path: `${PATH}/{grantId}`,
    summary: 'Take an API scope from an app, and from the tokens that it holds',
    area,
    handle: (call) =>
      editApp(call, call.params.appId, (edit, client) => {
        return revokeApiScope(edit, client, scopeOf(client, call.params.grantId))
      }),
  }),
]
