import { userParty } from '../../audit/event.ts'
import { addLink, findLink, linkedIssuersOf, removeLinksOf } from '../../directory/links.ts'
import { holdUser, type User } from '../../directory/users.ts'
import { mayVouchFor } from '../../policy/vouching.ts'
import { type IdentityProvider, providerParty } from '../../registry/identity-providers.ts'
import { endSessionsOf } from '../../signin/sessions.ts'
import { quote } from '../../text/quote.ts'
import { revokeGrants } from '../../tokens/grant-revocation.ts'
import { type Edit, ProvisioningError } from '../provisioning.ts'

// Applying the config file leaves links alone, so its users and providers can have them too.

/** From now on, whoever has this subject at the provider signs in as this user. */
export async function linkUser(
  edit: Edit,
  provider: IdentityProvider,
  user: User,
  subject: string,
) {
  if (provider.type === 'saml') {
    throw new ProvisioningError('A SAML provider names users by their logins, and has no links.')
  }
  if (!mayVouchFor(provider, user.login)) {
    throw new ProvisioningError(`${quote(provider.name)} may not vouch for ${quote(user.login)}.`)
  }
  const identity = { issuer: provider.issuer, subject }
  await holdUser(edit.tx, user.id)
  if ((await findLink(edit.tx, identity))?.user.id === user.id) return
  if ((await linkedIssuersOf(edit.tx, user.id)).includes(provider.issuer)) {
    throw new ProvisioningError('The user has another link to this provider. Remove that first.')
  }
  if (!(await addLink(edit, identity, { userId: user.id, madeUser: false }))) {
    throw new ProvisioningError('It is linked to another user.', 'externalId')
  }
  const targets = [userParty(user), providerParty(provider)]
  edit.record({ type: 'user.account.link', targets, facts: { subject, provedBy: 'administrator' } })
}

/** Also ends what may have been begun through the link. */
export async function unlinkUser(edit: Edit, provider: IdentityProvider, user: User) {
  await holdUser(edit.tx, user.id)
  await removeLinksOf(edit.tx, user.id, provider.issuer)
  await endSessionsOf(edit, user)
  const begun = { user_id: user.id, provider_id: provider.id }
  await revokeGrants(edit, begun, 'its user was unlinked from the provider')
  edit.record({ type: 'user.account.unlink', targets: [userParty(user), providerParty(provider)] })
}
