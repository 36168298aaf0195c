import type { UserRecord, UserStatus } from '../../directory/users.ts'
import type { Settings } from '../../registry/installation.ts'
import type { IdSource } from '../../secrets/ids.ts'
import { encodePassword } from '../../secrets/stored-passwords.ts'
import type { Vault } from '../../secrets/vault.ts'
import { passwordProblem } from '../../signin/password-rules.ts'
import type { JsonObject } from '../../store/json.ts'
import { quote } from '../../text/quote.ts'
import { checked, type FieldProblem, InvalidInputError } from '../definitions/check.ts'
import {
  type ImportedUserDefinition,
  importedUserDefinition,
} from '../definitions/imported-user.ts'
import { checkedProfile } from '../users/accounts.ts'
import type { GroupIndex } from './group-index.ts'

/** A checked user who waits to be stored. They wait on disk, so no password is in the clear. */
export interface Candidate extends UserRecord {
  hasOwnId: boolean
  groups: string[]
  passwordHash: string | null
  /** One that is yet to be hashed. */
  sealedPassword?: string
}

export interface CheckingContext {
  settings: Settings
  groups: GroupIndex
  vault: Vault
  newId: IdSource
  createGroups?: boolean
  allowWeakPasswords?: boolean
}

/** Throws an `InvalidInputError` with all that is wrong with the user. */
export async function toCandidate(input: JsonObject, context: CheckingContext): Promise<Candidate> {
  const problems: FieldProblem[] = []
  const given = gathering(problems, () => checked(importedUserDefinition, input))
  const owner = gathering(problems, () => profileOf(input))
  if (!given || !owner) throw new InvalidInputError(problems)

  const id = given.id ?? context.newId('user', owner.login)
  const status = given.status ?? usualStatus(given)
  const { emailVerified } = given
  const user = { id, ...owner, status, emailVerified, hasOwnId: given.id !== undefined }
  // Assignments name users and groups alike, by id.
  if (context.groups.withId(id)) problems.push({ field: 'id', message: 'Is the id of a group.' })

  // As when a user is deactivated here, no way to sign in and no group is left.
  const isDeactivated = status === 'DEPROVISIONED'
  const groups = isDeactivated ? [] : groupNames(given, context, problems)
  const password = isDeactivated ? NO_PASSWORD : await passwordOf(user, given, context, problems)
  if (problems.length > 0) throw new InvalidInputError(problems)
  return { ...user, groups, ...password }
}

const NO_PASSWORD = { passwordHash: null }

function gathering<T>(problems: FieldProblem[], check: () => T): T | undefined {
  try {
    return check()
  } catch (error) {
    if (!(error instanceof InvalidInputError)) throw error
    problems.push(...error.problems)
    return undefined
  }
}

function profileOf(input: JsonObject) {
  const given = input.profile as JsonObject
  // A user who was exported without an address does not get their login as one.
  const hasNoEmail = input.id !== undefined && given.email === null
  const stored = hasNoEmail && typeof given.login === 'string' ? { login: given.login } : undefined
  return checkedProfile(given, stored)
}

function usualStatus(given: ImportedUserDefinition): UserStatus {
  const hasPassword = given.password || given.passwordHash || given.passwordHook
  const isFederated = given.provider === 'FEDERATION' || given.provider === 'SOCIAL'
  return hasPassword || isFederated ? 'ACTIVE' : 'PROVISIONED'
}

function groupNames(
  given: ImportedUserDefinition,
  { groups, createGroups }: CheckingContext,
  problems: FieldProblem[],
): string[] {
  const names = [...given.groups]
  for (const name of names) {
    if (createGroups || groups.named(name)) continue
    const hint = /[,|]/.test(name) ? 'Put ; between groups.' : '--create-groups makes it.'
    problems.push({ field: 'groups', message: `There is no group ${quote(name)}. ${hint}` })
  }
  for (const id of given.groupIds) {
    const group = groups.withId(id)
    if (group) names.push(group.name)
    else problems.push({ field: 'groupIds', message: `No group has the id ${id}.` })
  }
  return names
}

async function passwordOf(
  user: UserRecord,
  { password, passwordHash: hash, passwordHook }: ImportedUserDefinition,
  { settings, vault, allowWeakPasswords }: CheckingContext,
  problems: FieldProblem[],
): Promise<Pick<Candidate, 'passwordHash' | 'sealedPassword'>> {
  if (hash) return { passwordHash: encodePassword(vault, user.id, { kind: 'imported', hash }) }
  if (passwordHook) {
    if (!settings.passwordMigration) {
      const message = 'Needs passwordMigration in the configuration.'
      problems.push({ field: 'passwordHook', message })
    }
    return { passwordHash: encodePassword(vault, user.id, { kind: 'old-org' }) }
  }
  if (password === undefined) return NO_PASSWORD
  const weakness = !allowWeakPasswords && (await passwordProblem(password, { settings, user }))
  if (weakness) {
    problems.push({ field: 'password', message: `${weakness} Or add --allow-weak-passwords.` })
  }
  return { ...NO_PASSWORD, sealedPassword: vault.seal('imported-password', user.id, password) }
}
