import { changedKeys } from '../../../audit/differences.ts'
import type { ServerClaim, StoredServer } from '../../../registry/server-settings.ts'
import { randomId } from '../../../secrets/ids.ts'
import { checked } from '../../definitions/check.ts'
import { type ClaimConfig, claimDefinition } from '../../definitions/claim.ts'
import { type Edit, ProvisioningError } from '../../provisioning.ts'
import {
  claimsOfServer,
  isSubject,
  type StandardClaim,
  standardClaimsOf,
  usualSubjectOf,
} from '../system-claims.ts'
import { changeServer, requireFreeName, withoutPart, withPart } from './change.ts'

/** Adds a claim, or replaces `known`. Returns its id. */
export async function saveClaim(
  edit: Edit,
  server: StoredServer,
  fields: ClaimConfig,
  known?: ServerClaim,
): Promise<string> {
  const id = known?.id ?? randomId('claim', edit.random)
  await changeServer(edit, server, () => {
    const claim = { ...checked(claimDefinition, fields), id }
    if (known && isSubject(known) && !isSubject(claim)) {
      throw new ProvisioningError('The claim sub keeps its name and its token.', 'name')
    }
    const inSameToken = claimsOfServer(server).filter(({ token }) => token === claim.token)
    requireFreeName(inSameToken, claim)
    // A `sub` that was put back follows the server's profile again.
    const isUsual = changedKeys(usualSubjectOf(server), claim).length === 0
    return { claims: (isUsual ? withoutPart : withPart)(server.claims, claim) }
  })
  return id
}

export function deleteClaim(
  edit: Edit,
  server: StoredServer,
  claim: ServerClaim | StandardClaim,
): Promise<void> {
  return changeServer(edit, server, () => {
    if ('token' in claim && !isSubject(claim)) return { claims: withoutPart(server.claims, claim) }
    throw new ProvisioningError(`The claim ${claim.name} is built in, and cannot be deleted.`)
  })
}

/** Puts a standard claim in every ID token that has its scope, or leaves it to userinfo. */
export function placeStandardClaim(
  edit: Edit,
  server: StoredServer,
  claim: StandardClaim,
  alwaysInclude: boolean,
): Promise<void> {
  return changeServer(edit, server, () => {
    if (alwaysInclude === claim.alwaysInclude) return {}
    const claims = withPart(standardClaimsOf(server), { ...claim, alwaysInclude })
    return { idTokenClaims: claims.filter((one) => one.alwaysInclude).map(({ name }) => name) }
  })
}
