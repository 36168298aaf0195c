import { z } from 'zod'
import { USER_STATUSES } from '../../directory/user-statuses.ts'
import { attributes, name, plainId, secret } from './fields.ts'
import { passwordHashDefinition } from './password-hash.ts'

/** Grantor locks nobody out for good, and whom Okta keeps out must not get in by moving. */
const OTHER_NAMES = new Map([
  ['LOCKED_OUT', 'SUSPENDED'],
  ['DEACTIVATED', 'DEPROVISIONED'],
])

const status = z
  .string()
  .transform((text) => text.trim().toUpperCase().replaceAll(/[ -]/g, '_'))
  .transform((text) => OTHER_NAMES.get(text) ?? text)
  .pipe(z.enum(USER_STATUSES))

const LOOKS_HASHED = /^\$(2[abxy]?|argon2\w+|scrypt|pbkdf2[\w-]*|[156])\$.{20,}$/

/** One user of an import. */
export const importedUserDefinition = z
  .object({
    id: plainId.optional(),
    status: status.optional(),
    profile: attributes,
    emailVerified: z.boolean().default(true),
    groups: z.array(name).max(1000).default([]),
    groupIds: z.array(plainId).max(1000).default([]),
    password: secret
      .refine((text) => !LOOKS_HASHED.test(text), 'Is a hash. Give it as passwordHash.')
      .optional(),
    passwordHash: passwordHashDefinition.optional(),
    passwordHook: z.literal('default').optional(),
    /** Okta's `credentials.provider.type`. */
    provider: z.string().optional(),
  })
  .refine(
    (user) => [user.password, user.passwordHash, user.passwordHook].filter(Boolean).length <= 1,
    'Give only one of a password, a hash and a hook.',
  )

export type ImportedUserDefinition = z.output<typeof importedUserDefinition>
