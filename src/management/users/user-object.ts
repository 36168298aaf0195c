import { z } from 'zod'
import type { ListedUser, UserStatus } from '../../directory/users.ts'
import { attributes } from '../../provisioning/definitions/fields.ts'
import { stampsOf } from '../../registry/ownership.ts'
import { idFromNames } from '../../secrets/ids.ts'
import type { ManagedBy } from '../../store/tables.ts'
import { isoTime } from '../../time/clock.ts'
import { links, stamped, timestamp } from '../api/shapes.ts'
import type { ManagementServices } from '../services.ts'

export const USERS_PATH = '/api/v1/users'

/** Grantor has one type of user. */
export const USER_TYPE_ID = idFromNames('userType', 'user')

/** The lifecycle calls that each status is open to. */
const TRANSITIONS: Record<UserStatus, string[]> = {
  STAGED: ['activate', 'deactivate'],
  PROVISIONED: ['reactivate', 'resetPassword', 'deactivate'],
  ACTIVE: ['suspend', 'resetPassword', 'expirePassword', 'deactivate'],
  RECOVERY: ['reactivate', 'resetPassword', 'deactivate'],
  PASSWORD_EXPIRED: ['resetPassword', 'deactivate'],
  SUSPENDED: ['unsuspend', 'deactivate'],
  DEPROVISIONED: ['activate'],
}

export const credentialsObject = z.object({
  password: z.object({}).optional().describe('Present, and empty, if the user has one.'),
  provider: z.object({ type: z.enum(['OKTA', 'IMPORT', 'FEDERATION']), name: z.string() }),
})

export const userObject = z.object({
  id: z.string(),
  status: z.enum(Object.keys(TRANSITIONS)),
  ...stamped,
  activated: timestamp.nullable(),
  statusChanged: timestamp.nullable(),
  lastLogin: timestamp.nullable(),
  passwordChanged: timestamp.nullable(),
  type: z.object({ id: z.string() }),
  profile: attributes,
  credentials: credentialsObject,
  grantor: z.object({ emailVerified: z.boolean() }),
  _links: links,
})

type UserObject = z.input<typeof userObject>
type Dependencies = Pick<ManagementServices, 'url' | 'queries'>

/** Not inside an edit, since it reads who owns the user. */
export async function showUser({ url, queries }: Dependencies, user: ListedUser) {
  const stamps = await stampsOf(queries, 'users', [user.id])
  return toUserObject(url, user, stamps.get(user.id)?.managedBy)
}

export async function showUsers({ url, queries }: Dependencies, users: ListedUser[]) {
  const stamps = await stampsOf(
    queries,
    'users',
    users.map(({ id }) => id),
  )
  return users.map((user) => toUserObject(url, user, stamps.get(user.id)?.managedBy))
}

export function showCredentials(user: ListedUser): z.input<typeof credentialsObject> {
  const type = providerOf(user)
  return { ...(user.hasPassword && { password: {} }), provider: { type, name: type } }
}

/** The members that a list can be filtered by. */
export function searchableMembers(user: ListedUser) {
  const time = (at: number | null) => (at === null ? null : isoTime(at))
  return {
    id: user.id,
    status: user.status,
    created: isoTime(user.createdAt),
    activated: time(user.activatedAt),
    statusChanged: time(user.statusChangedAt),
    lastLogin: time(user.lastLoginAt),
    lastUpdated: isoTime(user.updatedAt),
    passwordChanged: user.hasPassword ? time(user.passwordChangedAt) : null,
    type: { id: USER_TYPE_ID },
    profile: user.profile,
  }
}

function toUserObject(url: string, user: ListedUser, managedBy: ManagedBy = 'api'): UserObject {
  const self = `${url}${USERS_PATH}/${user.id}`
  const open = TRANSITIONS[user.status].filter(
    (name) => managedBy === 'api' && (name !== 'expirePassword' || user.hasPassword),
  )
  const transitions = open.map((name) => {
    const call = name.replace('Password', '_password')
    return [name, { href: `${self}/lifecycle/${call}`, method: 'POST' }]
  })
  return {
    ...searchableMembers(user),
    profile: { mobilePhone: null, secondEmail: null, ...user.profile },
    credentials: showCredentials(user),
    managedBy,
    grantor: { emailVerified: user.emailVerified },
    _links: { self: { href: self }, ...Object.fromEntries(transitions) },
  }
}

function providerOf({ status, hasPassword, hasImportedPassword }: ListedUser) {
  if (hasImportedPassword) return 'IMPORT'
  return status === 'ACTIVE' && !hasPassword ? 'FEDERATION' : 'OKTA'
}
