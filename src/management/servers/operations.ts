import {
  createServer,
  deleteCustomServer,
  updateServer,
} from '../../provisioning/servers/edits/settings.ts'
import { readServers } from '../../registry/servers.ts'
import { TRANSITIONS } from '../api/lifecycle.ts'
import { listOperation, operation } from '../api/operation.ts'
import { area, editServer, readView, SERVER, SERVERS, viewOf } from './access.ts'
import { claimOperations } from './claims.ts'
import { keyOperations } from './keys.ts'
import { policyOperations } from './policies.ts'
import { ruleOperations } from './rules.ts'
import { scopeOperations } from './scopes.ts'
import { serverBody, toServerFields } from './server-input.ts'
import { pageOfServers, serverObject, showServer } from './server-object.ts'
import { search } from './shapes.ts'
import { trustOperations } from './trust.ts'

export const serverOperations = [
  listOperation({
    id: 'listAuthorizationServers',
    path: SERVERS,
    summary: 'List the custom authorization servers',
    area,
    query: { q: search.describe('The start of a name or an audience.') },
    item: serverObject,
    handle: async (call) => pageOfServers(call, await readServers(call.services.queries)),
  }),

  operation({
    id: 'createAuthorizationServer',
    method: 'POST',
    path: SERVERS,
    summary: 'Make a server. It issues nothing until it has a policy with a rule',
    area,
    body: serverBody,
    status: 201,
    response: serverObject,
    async handle({ services, body, edit }) {
      const view = await edit(async (edit) =>
        readView(edit.tx, services.url, await createServer(edit, toServerFields(body))),
      )
      return showServer(services, view)
    },
  }),

  operation({
    id: 'getAuthorizationServer',
    method: 'GET',
    path: SERVER,
    summary: 'Show a server',
    area,
    response: serverObject,
    handle: async (call) => showServer(call.services, await viewOf(call)),
  }),

  operation({
    id: 'replaceAuthorizationServer',
    method: 'PUT',
    path: SERVER,
    summary: "Replace a server's settings",
    area,
    body: serverBody,
    response: serverObject,
    async handle(call) {
      const [view] = await editServer(call, (edit, server) =>
        updateServer(edit, server, toServerFields(call.body, server)),
      )
      return showServer(call.services, view)
    },
  }),

  operation({
    id: 'deleteAuthorizationServer',
    method: 'DELETE',
    path: SERVER,
    summary: 'Delete a server, with its keys, tokens and consents',
    area,
    handle: ({ services, params, edit }) =>
      edit(async (edit) => {
        const { server } = await readView(edit.tx, services.url, params.authServerId)
        await deleteCustomServer(edit, server)
      }),
  }),

  ...TRANSITIONS.map(({ action, verb, status }) =>
    operation({
      id: `${action}AuthorizationServer`,
      method: 'POST',
      path: `${SERVER}/lifecycle/${action}`,
      summary: `${verb} a server`,
      area,
      async handle(call) {
        await editServer(call, (edit, server) => updateServer(edit, server, { status }))
      },
    }),
  ),

  ...scopeOperations,
  ...claimOperations,
  ...policyOperations,
  ...ruleOperations,
  ...keyOperations,
  ...trustOperations,
]
