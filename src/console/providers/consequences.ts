import { countLinksAt } from '../../directory/links.ts'
import { isActive } from '../../registry/documents.ts'
import type { IdentityProvider } from '../../registry/identity-providers.ts'
import { countedPeople } from '../../text/counts.ts'
import { countGrantHoldersOf } from '../../tokens/grant-revocation.ts'
import type { ConsoleServices } from '../services.ts'

export async function ifDeactivated(provider: IdentityProvider, services: ConsoleServices) {
  const links = await countLinksAt(services.queries, provider.issuer)
  return [
    ...(await lossOfAccess(provider, services)),
    links.all > 0 &&
      `It is linked to ${countedPeople(links.all)}, who will need another way to sign in.`,
    'Its settings and links are kept, so you can activate it again.',
  ]
}

export async function ifDeleted(provider: IdentityProvider, services: ConsoleServices) {
  const { all, madeUsers } = await countLinksAt(services.queries, provider.issuer)
  return [
    ...(await lossOfAccess(provider, services)),
    all > 0 && `Its links to ${countedPeople(all)} are removed. Their accounts stay.`,
    madeUsers > 0 &&
      `It made the accounts of ${countedPeople(madeUsers)}, who may have no other way to sign in.`,
    'This cannot be undone.',
  ]
}

async function lossOfAccess(provider: IdentityProvider, { queries, clock }: ConsoleServices) {
  if (!isActive(provider)) return []
  const holders = await countGrantHoldersOf(queries, provider.id, clock.now())
  return [
    provider.type === 'saml'
      ? 'Apps can no longer trade its assertions for tokens.'
      : 'Nobody can sign in with it, and sessions that began with it end.',
    holders > 0 && `Tokens that ${countedPeople(holders)} got through it are revoked.`,
  ]
}
