import { z } from 'zod'
import { attributes } from '../../provisioning/definitions/fields.ts'
import { notImplemented, only } from '../api/shapes.ts'
import { passwordInput } from './password-input.ts'
import { USER_TYPE_ID } from './user-object.ts'

const credentials = z.object({
  password: passwordInput.nullish(),
  recovery_question: notImplemented('Passwords are recovered by email.'),
  provider: z.object({ type: only('OKTA', 'IMPORT', 'FEDERATION', 'SOCIAL') }).nullish(),
})

export const userChangesInput = z.object({
  profile: attributes.nullish(),
  credentials: credentials.nullish(),
  type: z.object({ id: only(USER_TYPE_ID) }).nullish(),
  realmId: notImplemented(),
  grantor: z.strictObject({ emailVerified: z.boolean().optional() }).nullish(),
})

export const newUserInput = userChangesInput.extend({
  profile: attributes,
  groupIds: z
    .array(z.string().regex(/^[\w-]{1,64}$/, 'Must be an id.'))
    .max(1000)
    .nullish(),
})

export function isFederated(providerType: string | null | undefined): boolean {
  return providerType === 'FEDERATION' || providerType === 'SOCIAL'
}
