import { z } from 'zod'
import { link } from '../../http/okta-api.ts'
import { type Consent, consentsOf } from '../../policy/given-consents.ts'
import { revokeConsent } from '../../provisioning/users/access.ts'
import { isoTime } from '../../time/clock.ts'
import { listOperation, operation } from '../api/operation.ts'
import { type PageRequest, pageById } from '../api/paging.ts'
import { found, links, timestamp } from '../api/shapes.ts'
import { expandScope, readIssuers, scopeSummary } from './granted-scopes.ts'
import { namedUser, type UserCall } from './named-user.ts'
import { USERS_PATH } from './user-object.ts'

// Okta calls a user's consent to a scope a grant.

const PATH = `${USERS_PATH}/{userId}/grants`
const CLIENT_PATH = `${USERS_PATH}/{userId}/clients/{clientId}/grants`
const area = 'users'

const grantObject = z.object({
  id: z.string(),
  status: z.literal('ACTIVE'),
  source: z.literal('END_USER'),
  created: timestamp,
  createdBy: z.object({ id: z.string(), type: z.literal('User') }),
  lastUpdated: timestamp,
  issuer: z.string(),
  clientId: z.string(),
  userId: z.string(),
  scopeId: z.string(),
  _embedded: z.object({ scope: scopeSummary }).optional(),
  _links: links,
})

type GrantCall = UserCall & { params: { clientId?: string; grantId?: string } }
type ReadingCall = GrantCall & { query: { expand?: string; scopeId?: string } }

/** Those of the user's consents that the path names. */
async function namedConsents(call: GrantCall) {
  const { clientId, grantId } = call.params
  const user = await namedUser(call)
  const consents = (await consentsOf(call.services.queries, user.id)).filter(
    (consent) =>
      (clientId === undefined || consent.clientId === clientId) &&
      (grantId === undefined || consent.id === grantId),
  )
  if (grantId !== undefined) found(consents[0], grantId, 'Grant')
  return { user, consents }
}

async function show({ services, query }: ReadingCall, consents: Consent[]) {
  const issuers = await readIssuers(services)
  return consents.map(({ id, userId, clientId, serverId, scope: name, givenAt }) => {
    const scope = issuers.scopeOf(serverId, name)
    const user = `${services.url}${USERS_PATH}/${userId}`
    return {
      id,
      status: 'ACTIVE',
      source: 'END_USER',
      created: isoTime(givenAt),
      createdBy: { id: userId, type: 'User' },
      lastUpdated: isoTime(givenAt),
      issuer: issuers.urlOf(serverId),
      clientId,
      userId,
      scopeId: scope.id,
      _embedded: query.expand ? { scope } : undefined,
      _links: { self: link(`${user}/grants/${id}`, 'GET', 'DELETE'), user: { href: user } },
    } satisfies z.input<typeof grantObject>
  })
}

async function list(call: ReadingCall & { page: PageRequest }) {
  const { scopeId } = call.query
  const grants = await show(call, (await namedConsents(call)).consents)
  return pageById(
    grants.filter((grant) => !scopeId || grant.scopeId === scopeId),
    call.page,
  )
}

async function revoke(call: GrantCall): Promise<void> {
  const { user, consents } = await namedConsents(call)
  await call.edit(async (edit) => {
    for (const consent of consents) await revokeConsent(edit, user, consent)
  })
}

const revoking = { method: 'DELETE', area, handle: revoke } as const

export const grantOperations = [
  listOperation({
    id: 'listUserGrants',
    path: PATH,
    summary: "List a user's consents",
    area,
    query: { ...expandScope, scopeId: z.string().optional() },
    item: grantObject,
    handle: list,
  }),

  listOperation({
    id: 'listGrantsForUserAndClient',
    path: CLIENT_PATH,
    summary: "List a user's consents for a client",
    area,
    query: expandScope,
    item: grantObject,
    handle: list,
  }),

  operation({
    id: 'getUserGrant',
    method: 'GET',
    path: `${PATH}/{grantId}`,
    summary: 'Show a consent',
    area,
    query: expandScope,
    response: grantObject,
    async handle(call) {
      const [grant] = await show(call, (await namedConsents(call)).consents)
      return found(grant, call.params.grantId, 'Grant')
    },
  }),

  operation({
    ...revoking,
    id: 'revokeUserGrant',
    path: `${PATH}/{grantId}`,
    summary: 'Withdraw a consent, and revoke the tokens that hold its scope',
  }),

  operation({
    ...revoking,
    id: 'revokeUserGrants',
    path: PATH,
    summary: "Withdraw all of a user's consents",
  }),

  operation({
    ...revoking,
    id: 'revokeGrantsForUserAndClient',
    path: CLIENT_PATH,
    summary: "Withdraw a user's consents for a client",
  }),
]
