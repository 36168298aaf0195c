import { z } from 'zod'
import type { UserRecord } from '../../directory/users.ts'
import { validationFailed } from '../../http/okta-api.ts'
import { passwordHashDefinition } from '../../provisioning/definitions/password-hash.ts'
import type { Edit } from '../../provisioning/provisioning.ts'
import { setPassword } from '../../provisioning/users/passwords.ts'
import type { Installation } from '../../registry/installation.ts'
import type { StoredPassword } from '../../secrets/stored-passwords.ts'
import type { PasswordAuthenticator } from '../../signin/authenticators/password.ts'
import { passwordProblem } from '../../signin/password-rules.ts'

/** Okta's `credentials.password`. */
export const passwordInput = z
  .object({
    value: z.string().nullish(),
    hash: passwordHashDefinition.nullish(),
    hook: z.object({ type: z.literal('default') }).nullish(),
  })
  .refine(
    ({ value, hash, hook }) => [value, hash, hook].filter(Boolean).length <= 1,
    'Must have only one of value, hash and hook.',
  )

/** Call it in the edit, once the user is stored. */
export type ApplyPassword = (edit: Edit, user: UserRecord) => Promise<void>

interface Dependencies {
  installation: Installation
  passwords: PasswordAuthenticator
}

/** Does the slow checks and hashing, ahead of the edit. Nothing if the input gives no password. */
export async function preparePasswordInput(
  deps: Dependencies,
  input: z.output<typeof passwordInput> | null | undefined,
  owner: Pick<UserRecord, 'login' | 'profile'>,
): Promise<ApplyPassword | undefined> {
  const password = input && (await toStoredPassword(deps, input, owner))
  return password ? (edit, user) => setPassword(edit, user, password) : undefined
}

async function toStoredPassword(
  { installation, passwords }: Dependencies,
  { value, hash, hook }: z.output<typeof passwordInput>,
  user: Pick<UserRecord, 'login' | 'profile'>,
): Promise<StoredPassword | undefined> {
  const settings = await installation.settings()
  if (hash) return { kind: 'imported', hash }
  if (hook) {
    if (settings.passwordMigration) return { kind: 'old-org' }
    throw validationFailed('password', 'A hook needs passwordMigration in the configuration.')
  }
  if (typeof value !== 'string') return undefined
  const problem = await passwordProblem(value, { settings, user })
  if (problem) throw validationFailed('password', problem)
  return { kind: 'own', hash: await passwords.hash(value) }
}
