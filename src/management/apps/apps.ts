import { z } from 'zod'
import { EVERYONE } from '../../directory/groups.ts'
import { validationFailed } from '../../http/okta-api.ts'
import { Refusal } from '../../http/refusal.ts'
import { assignGroup, unassignGroup } from '../../provisioning/clients/assignments.ts'
import { addClient, changeClient } from '../../provisioning/clients/changes.ts'
import { removeClient } from '../../provisioning/clients/clients.ts'
import { checked } from '../../provisioning/definitions/check.ts'
import { requireEditable } from '../../provisioning/ownership.ts'
import type { Edit } from '../../provisioning/provisioning.ts'
import type { Client } from '../../registry/clients.ts'
import { type Context, operation } from '../api/operation.ts'
import { emptyObject, flag } from '../api/shapes.ts'
import { annotationsOf } from './annotations.ts'
import { type AppInput, appAnnotations, appChanges, appInput, chosenId } from './app-input.ts'
import { appObject, showApp } from './app-object.ts'
import {
  APP,
  APPS,
  controlApp,
  editApp,
  readApp,
  recordSecretRead,
  secretToShow,
} from './named-app.ts'

const area = 'apps'

async function showWithSecret({ services, body }: Context & { body: AppInput }, client: Client) {
  const app = await showApp(services, client)
  const sent = body.credentials?.oauthClient?.client_secret
  app.credentials.oauthClient.client_secret = secretToShow(client, sent)
  return app
}

async function replace(edit: Edit, known: Client, app: AppInput): Promise<Client> {
  if ((app.credentials?.oauthClient?.client_id || known.id) !== known.id) {
    throw validationFailed('client_id', 'It cannot be changed.')
  }
  const client = await changeClient(edit, known, appChanges(app, known), appAnnotations(app, known))
  if (app.settings.implicitAssignment) await assignGroup(edit, client, EVERYONE)
  else if (annotationsOf(known).implicitAssignment) await unassignGroup(edit, client, EVERYONE)
  return client
}

export const appOperations = [
  operation({
    id: 'createApplication',
    method: 'POST',
    path: APPS,
    summary: 'Make an OpenID Connect app. Nobody is assigned, unless `implicitAssignment` is set',
    area,
    query: { activate: flag(true) },
    body: appInput,
    response: appObject,
    async handle(call) {
      const { body: app, query } = call
      const chosen = { id: app.credentials?.oauthClient?.client_id || undefined }
      const given = {
        ...appChanges(app),
        ...checked(z.object({ id: chosenId.optional() }), chosen),
        status: query.activate ? 'active' : 'inactive',
        assignments: { groups: app.settings.implicitAssignment ? [EVERYONE.name] : [] },
      }
      const annotations = appAnnotations(app)
      return showWithSecret(
        call,
        await call.edit((edit) => addClient(edit, given, { annotations })),
      )
    },
  }),

  operation({
    id: 'getApplication',
    method: 'GET',
    path: APP,
    summary: 'Show an app, without its secret',
    area,
    response: appObject,
    handle: async (call) => showApp(call.services, await readApp(call, call.params.appId)),
  }),

  operation({
    id: 'replaceApplication',
    method: 'PUT',
    path: APP,
    summary: "Replace an app's settings",
    area,
    body: appInput,
    response: appObject,
    async handle(call) {
      const { params, body } = call
      const client = await controlApp(call, params.appId, (edit, app) => replace(edit, app, body))
      recordSecretRead(call, client)
      return showWithSecret(call, client)
    },
  }),

  operation({
    id: 'deleteApplication',
    method: 'DELETE',
    path: APP,
    summary: 'Delete an inactive app',
    area,
    handle: (call) =>
      editApp(call, call.params.appId, async (edit, { id, status }) => {
        await requireEditable(edit, 'clients', id)
        if (status === 'inactive') return removeClient(edit, id)
        const cause = 'The application must be deactivated before deletion.'
        const detail = { status: 403, oktaCode: 'E0000056', oktaCauses: [cause], cause }
        throw new Refusal('access_denied', 'Delete application forbidden.', detail)
      }),
  }),

  operation({
    id: 'activateApplication',
    method: 'POST',
    path: `${APP}/lifecycle/activate`,
    summary: 'Activate an app. Its earlier tokens stay dead',
    area,
    response: emptyObject,
    async handle(call) {
      await controlApp(call, call.params.appId, (edit, client) => {
        return changeClient(edit, client, { status: 'active' })
      })
      return {}
    },
  }),

  operation({
    id: 'deactivateApplication',
    method: 'POST',
    path: `${APP}/lifecycle/deactivate`,
    summary: 'Deactivate an app, and end all of its tokens',
    area,
    response: emptyObject,
    async handle(call) {
      await editApp(call, call.params.appId, (edit, client) => {
        return changeClient(edit, client, { status: 'inactive' })
      })
      return {}
    },
  }),
]
