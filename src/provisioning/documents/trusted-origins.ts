import type { z } from 'zod'
import type { TrustedOrigin } from '../../registry/trusted-origins.ts'
import { checked } from '../definitions/check.ts'
import { trustedOriginDefinition } from '../definitions/trusted-origin.ts'
import type { Edit } from '../provisioning.ts'
import { deleteDocument, identityOf, putDocument } from './edits.ts'
import { TRUSTED_ORIGINS } from './kinds.ts'

export type TrustedOriginConfig = z.input<typeof trustedOriginDefinition>

/** The entry of `trustedOrigins` that applies to this very origin. */
export function trustedOriginConfig(trusted: TrustedOrigin): TrustedOriginConfig {
  const { id, name, status, origin, allow } = trusted
  return { id, name, status, origin, allow }
}

/** Makes one, or replaces `known`. */
export function putTrustedOrigin(edit: Edit, input: TrustedOriginConfig, known?: TrustedOrigin) {
  const definition = checked(trustedOriginDefinition, input)
  const identity = identityOf(edit, TRUSTED_ORIGINS, known)
  return putDocument<TrustedOrigin>(edit, TRUSTED_ORIGINS, { ...definition, ...identity })
}

export function deleteTrustedOrigin(edit: Edit, origin: TrustedOrigin): Promise<void> {
  return deleteDocument(edit, TRUSTED_ORIGINS, origin)
}
