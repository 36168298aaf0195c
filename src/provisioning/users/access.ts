import { clientParty, serverParty, userParty } from '../../audit/event.ts'
import { oauthEvent } from '../../audit/event-types.ts'
import type { UserRecord } from '../../directory/users.ts'
import { type Consent, consentsOf, deleteConsent } from '../../policy/given-consents.ts'
import { ORG_SERVER_ID } from '../../registry/servers.ts'
import { endSession, type Session } from '../../signin/sessions.ts'
import { revokeGrants, revokeGrantsWithScopes } from '../../tokens/grant-revocation.ts'
import { deviceHashesOf, type TokenHolders } from '../../tokens/held-tokens.ts'
import type { Edit } from '../provisioning.ts'
import { endAccess } from './users.ts'

// How an administrator takes access back. No config file undoes these, so they serve its users too.

const BECAUSE = 'an administrator asked for that'

/** Ends the refresh tokens, with the access tokens beside them and the device secrets they came with. */
export async function revokeTokens(edit: Edit, of: TokenHolders): Promise<void> {
  const deviceHashes = await deviceHashesOf(edit.tx, of)
  let count = await revokeGrants(edit, of, BECAUSE)
  // An app that knows a device secret could come back with it.
  for (const hash of deviceHashes) count += await revokeGrants(edit, { device_hash: hash }, BECAUSE)
  if (count === 0) return
  const { id, user_id, client_id, server_id = ORG_SERVER_ID } = of
  const users = user_id === undefined ? [] : [{ type: 'User', id: user_id }]
  const servers = of.server_id === undefined ? [] : [serverParty({ id: server_id })]
  edit.record({
    type: oauthEvent({ isOrg: server_id === ORG_SERVER_ID }, 'token.revoke'),
    targets: [...users, clientParty({ id: client_id }), ...servers],
    facts: { because: BECAUSE, count, grantId: id ?? null },
  })
}

/** The tokens that hold the scope end too. */
export async function revokeConsent(edit: Edit, user: UserRecord, consent: Consent): Promise<void> {
  if (!(await deleteConsent(edit.tx, consent))) return
  const client = { id: consent.clientId }
  const server = { id: consent.serverId, isOrg: consent.serverId === ORG_SERVER_ID }
  const scopes = [consent.scope]
  edit.record({
    type: oauthEvent(server, 'consent.revoke'),
    targets: [userParty(user), clientParty(client), serverParty(server)],
    facts: { scopes, because: BECAUSE },
  })
  const because = "an administrator withdrew the user's consent"
  await revokeGrantsWithScopes(edit, { server, client, user }, scopes, because)
}

/** All that one app holds of the user's: tokens and consents. */
export async function revokeAppAccess(edit: Edit, user: UserRecord, clientId: string) {
  await revokeTokens(edit, { user_id: user.id, client_id: clientId })
  for (const consent of await consentsOf(edit.tx, user.id)) {
    if (consent.clientId === clientId) await revokeConsent(edit, user, consent)
  }
}

/** Ends every session and every token. */
export async function signOutEverywhere(edit: Edit, user: UserRecord): Promise<void> {
  await endAccess(edit, user, 'an administrator signed its user out')
  edit.record({ type: 'user.authentication.universal_logout', targets: [userParty(user)] })
}

/** Signs one browser out, and tells its apps. */
export async function revokeSession(edit: Edit, session: Session): Promise<void> {
  await endSession(edit, session, [userParty(session.user)])
}
