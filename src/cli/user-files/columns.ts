import { BASE_ATTRIBUTES } from '../../provisioning/definitions/profile.ts'
import { didYouMean } from '../../text/spelling.ts'

/** What a CSV column, or a member of a JSON object, stands for. */
export type Column =
  | { part: 'user' | 'profile' | 'hash'; name: string }
  | { part: 'ignored' }
  | { part: 'refused'; reason: string }

const USER_MEMBERS = {
  id: [],
  status: [],
  emailVerified: ['grantor.emailVerified'],
  groups: ['group'],
  groupIds: [],
  password: ['password.value'],
  passwordHook: ['password.hook.type'],
  provider: ['provider.type'],
}

const HASH_MEMBERS = [
  ...['algorithm', 'salt', 'saltOrder', 'workFactor'],
  ...['digestAlgorithm', 'iterationCount', 'keySize'],
]

const OTHER_ATTRIBUTE_NAMES = {
  login: ['username'],
  email: ['primaryEmail', 'emailAddress'],
  firstName: ['givenName'],
  lastName: ['familyName', 'surname'],
}

/** What Okta says of a user, and nobody can set. */
const READ_ONLY = [
  ...['created', 'activated', 'statusChanged', 'lastLogin', 'lastUpdated', 'passwordChanged'],
  ...['transitioningToStatus', 'realmId', 'managedBy', '_links', '_embedded', 'type.id'],
  ...['provider.name', 'credentials.emails', 'recovery_question.question'],
]

// Taken for attributes, these would show a secret in a profile, or let somebody in who should stay out.
const LIKE_A_SECRET =
  /passw|passphrase|^pass$|pwd|^pw$|hash|secret|salt|kennwort|motdepasse|contrase|senha|wachtwoord/
const LIKE_A_STATUS =
  /^(is|account|user)?(active|inactive|enabled|disabled|suspended|blocked|locked|deleted|status)$/

const KNOWN = knownColumns()

export function columnNamed(heading: string): Column {
  const own = /^profile\.(.*)$/s.exec(heading)?.[1]
  if (own === '__proto__' || heading === '__proto__') return refused('Cannot name an attribute.')
  if (own !== undefined) return { part: 'profile', name: own }

  const key = keyOf(heading)
  const known = KNOWN.get(key)
  if (known) return known
  const otherwise = `To keep it as an attribute, name it profile.${heading}.`
  if (LIKE_A_SECRET.test(key) || /^credentials/i.test(heading)) {
    return refused(`A password goes under password or passwordHash. ${otherwise}`)
  }
  if (LIKE_A_STATUS.test(key)) return refused(`Give a status, such as SUSPENDED. ${otherwise}`)
  if (/^(is)?admin$/.test(key)) return refused(`Use \`grantor admin add\`. ${otherwise}`)
  const suggestion = didYouMean(heading, ['status', 'groups', 'password'])
  return suggestion
    ? refused(`${suggestion.trim()} ${otherwise}`)
    : { part: 'profile', name: heading }
}

function refused(reason: string): Column {
  return { part: 'refused', reason }
}

/** `First Name`, `first_name` and `firstName` are the same. */
function keyOf(heading: string): string {
  const plain = heading.normalize('NFKC').toLowerCase()
  return plain.replace(/^credentials\./, '').replaceAll(/[\s\p{Pd}_.*]/gu, '')
}

function knownColumns(): Map<string, Column> {
  const known = new Map<string, Column>()
  const add = (headings: string[], column: Column) => {
    for (const heading of headings) known.set(keyOf(heading), column)
  }
  for (const name of BASE_ATTRIBUTES) add([name], { part: 'profile', name })
  for (const [name, others] of Object.entries(OTHER_ATTRIBUTE_NAMES)) {
    add(others, { part: 'profile', name })
  }
  for (const [name, others] of Object.entries(USER_MEMBERS)) {
    add([name, ...others], { part: 'user', name })
  }
  for (const name of HASH_MEMBERS) {
    add([name, `hash.${name}`, `password.${name}`, `password.hash.${name}`], { part: 'hash', name })
  }
  add(['hash', 'hash.value', 'password.hash', 'password.hash.value'], {
    part: 'hash',
    name: 'value',
  })
  add(READ_ONLY, { part: 'ignored' })
  return known
}
