import { z } from 'zod'
import { link } from '../../http/okta-api.ts'
import { revokeSession, signOutEverywhere } from '../../provisioning/users/access.ts'
import { sessionSummary } from '../../signin/session-summary.ts'
import { endSessionsOf } from '../../signin/sessions.ts'
import { operation } from '../api/operation.ts'
import { flag, found, links, timestamp } from '../api/shapes.ts'
import type { ManagementServices } from '../services.ts'
import { namedUser } from './named-user.ts'
import { USERS_PATH } from './user-object.ts'

// The id of a session is not its cookie, so knowing one signs nobody in.

const SESSIONS_PATH = '/api/v1/sessions'
const path = `${SESSIONS_PATH}/{sessionId}`

const sessionObject = z.object({
  id: z.string(),
  userId: z.string(),
  login: z.string(),
  createdAt: timestamp,
  expiresAt: timestamp,
  status: z.string(),
  lastPasswordVerification: timestamp.nullable(),
  lastFactorVerification: timestamp.nullable(),
  amr: z.array(z.string()),
  idp: z.object({ id: z.string(), type: z.string() }),
  mfaActive: z.boolean(),
  _links: links,
})

async function show(services: ManagementServices, id: string, use: { renew: boolean }) {
  const { url, sessions, installation } = services
  const session = found(await sessions.findById(id, use), id, 'Session')
  const expiresAt = found(await sessions.expiryOf(id), id, 'Session')
  const self = `${url}${SESSIONS_PATH}/${id}`
  return {
    ...sessionSummary(session, expiresAt, installation.organizationId),
    _links: {
      self: link(self, 'GET', 'DELETE'),
      refresh: link(`${self}/lifecycle/refresh`, 'POST'),
      user: { name: session.user.name, ...link(`${url}${USERS_PATH}/${session.user.id}`, 'GET') },
    },
  }
}

export const sessionOperations = [
  operation({
    id: 'revokeUserSessions',
    method: 'DELETE',
    path: `${USERS_PATH}/{userId}/sessions`,
    summary: 'Sign a user out of every browser, and tell their apps',
    area: 'users',
    query: {
      oauthTokens: flag(false).describe('Also revoke their access and refresh tokens.'),
      forgetDevices: flag(true).describe('No device is remembered in the place of a factor.'),
    },
    handle: (call) =>
      call.edit(async (edit) => {
        const user = await namedUser(call, edit.tx)
        await (call.query.oauthTokens ? signOutEverywhere(edit, user) : endSessionsOf(edit, user))
      }),
  }),

  operation({
    id: 'getSession',
    method: 'GET',
    path,
    summary: 'Show a session',
    area: 'sessions',
    response: sessionObject,
    handle: ({ services, params }) => show(services, params.sessionId, { renew: false }),
  }),

  operation({
    id: 'refreshSession',
    method: 'POST',
    path: `${path}/lifecycle/refresh`,
    summary: "Restart a session's idle time. Its lifetime still ends it",
    area: 'sessions',
    response: sessionObject,
    handle: ({ services, params }) => show(services, params.sessionId, { renew: true }),
  }),

  operation({
    id: 'revokeSession',
    method: 'DELETE',
    path,
    summary: 'End a session, and tell its apps',
    area: 'sessions',
    async handle({ services, params: { sessionId: id }, edit }) {
      const session = found(await services.sessions.findById(id, { renew: false }), id, 'Session')
      await edit((edit) => revokeSession(edit, session))
    },
  }),
]
