import type { ListedUser, User, UserStatus } from '../../directory/users.ts'
import { requireUser } from '../../management/lookups.ts'
import { type Edit, ProvisioningError } from '../../provisioning/provisioning.ts'
import { TakenError } from '../../provisioning/taken-error.ts'
import { requireAdministratorLeft } from '../../provisioning/users/administrators.ts'
import { WrongStatusError } from '../../provisioning/users/lifecycle.ts'
import { heldUser } from '../../provisioning/users/users.ts'
import { stampOf } from '../../registry/ownership.ts'
import type { Link, Visit } from '../page.ts'
import { Badge, ConfigBadge } from '../parts/blocks.tsx'
import { RowTitle } from '../parts/table.tsx'
import { adminPath } from '../paths.ts'
import { STATUS_NAMES } from './status-names.ts'

export const PEOPLE: Link = { label: 'People', href: adminPath('people') }

const OWNED = 'The config file owns this person. Make the change in the file.'
const ONESELF =
  'This is your own account, and you could lock yourself out. Ask another administrator.'

export type PersonVisit = Visit & { params: { id: string } }

export interface Person extends User {
  isOwnedByConfig: boolean
  isSelf: boolean
}

export function personPath({ id }: { id: string }, ...rest: string[]): string {
  return adminPath('people', id, ...rest)
}

export async function requirePerson(visit: PersonVisit, id = visit.params.id): Promise<Person> {
  const { queries } = visit.services
  const user = await requireUser(queries, id)
  const stamp = await stampOf(queries, 'users', id)
  return { ...user, isOwnedByConfig: stamp?.managedBy === 'config', isSelf: id === visit.admin.id }
}

/** The last administrator is kept even when two take each other's rights at the same moment. */
export async function editPerson<T>(
  visit: PersonVisit,
  work: (edit: Edit, user: User) => Promise<T>,
) {
  const { id } = await requirePerson(visit)
  return visit
    .edit(async (edit) => {
      const user = await heldUser(edit, id)
      const result = await work(edit, user)
      await requireAdministratorLeft(edit, user)
      return result
    })
    .catch(inPlainWords)
}

export function requireSomebodyElse({ params, admin }: PersonVisit): void {
  if (params.id === admin.id) throw new ProvisioningError(ONESELF)
}

/** What keeps an administrator from changing how this person gets in. */
export function obstaclesTo(person: Person, allowed: UserStatus[]) {
  return [
    person.isSelf && ONESELF,
    person.isOwnedByConfig && OWNED,
    !allowed.includes(person.status) && wrongStatus(person),
  ]
}

export function ownershipObstacles({ isOwnedByConfig }: Person): string[] {
  return isOwnedByConfig ? [OWNED] : []
}

/** These two are worded for scripts. */
export function inPlainWords(error: unknown): never {
  if (error instanceof WrongStatusError) throw new ProvisioningError(wrongStatus(error.user))
  if (!(error instanceof TakenError)) throw error
  throw new ProvisioningError(
    'Somebody else has this login, or had it and is deactivated.',
    'login',
  )
}

function wrongStatus({ status }: User): string {
  return `Their status is “${STATUS_NAMES[status]}”, which does not allow this.`
}

/** The head of each of a person's tabs. */
export function personHead(person: Person) {
  return {
    title: person.name,
    lead: person.name !== person.login && <bdi>{person.login}</bdi>,
    trail: [PEOPLE],
    badges: <PersonBadges user={person} isOwnedByConfig={person.isOwnedByConfig} />,
    tabs: [
      { label: 'Profile', href: personPath(person) },
      { label: 'Groups', href: personPath(person, 'groups') },
      { label: 'Apps', href: personPath(person, 'apps') },
      { label: 'Sign-in', href: personPath(person, 'sign-in') },
      { label: 'Sessions', href: personPath(person, 'sessions') },
    ],
  }
}

/** For a page below one of the tabs. */
export function personTrail(person: Person, ...tab: string[]): [Link, Link] {
  return [PEOPLE, { label: person.name, href: personPath(person, ...tab) }]
}

const STATUS_TONES: Partial<Record<UserStatus, 'good' | 'warning' | 'bad'>> = {
  ACTIVE: 'good',
  PROVISIONED: 'warning',
  RECOVERY: 'warning',
  PASSWORD_EXPIRED: 'warning',
  SUSPENDED: 'bad',
}

export function PersonBadges(props: { user: ListedUser; isOwnedByConfig?: boolean }) {
  const { status, isAdmin } = props.user
  return (
    <>
      <Badge tone={STATUS_TONES[status]}>{STATUS_NAMES[status]}</Badge>
      {isAdmin && <Badge>Administrator</Badge>}
      {props.isOwnedByConfig && <ConfigBadge />}
    </>
  )
}

export function PersonTitle({ user }: { user: ListedUser }) {
  const note = user.name !== user.login && user.login
  return <RowTitle href={personPath(user)} name={user.name} note={note} />
}
