import { attributeOf, type UserRecord } from '../directory/users.ts'
import type { Settings } from '../registry/installation.ts'
import { MAX_PASSWORD_LENGTH } from '../secrets/passwords.ts'

const PERSONAL_ATTRIBUTES = ['email', 'firstName', 'lastName', 'displayName', 'nickName']
const SHORTEST_CONTEXT_WORD = 3
/** How many characters must be left once those that a guesser would try first are taken out. */
const FEWEST_OWN_CHARACTERS = 6

const RUNS = ['abcdefghijklmnopqrstuvwxyz', '0123456789', 'qwertyuiopasdfghjklzxcvbnm']

export interface PasswordContext {
  settings: Pick<Settings, 'passwords' | 'organization'>
  /** Whose password it is to be. They need not be stored yet. */
  user: Pick<UserRecord, 'login' | 'profile'>
}

/**
 * Why a password that a person chose will not do, in words for them. NIST SP 800-63B-4 §3.1.1.2:
 * a length and a blocklist, and no rules about kinds of characters.
 */
export async function passwordProblem(
  password: string,
  context: PasswordContext,
): Promise<string | undefined> {
  const { minLength } = context.settings.passwords
  if (password.length > MAX_PASSWORD_LENGTH) return `Use at most ${MAX_PASSWORD_LENGTH} characters.`
  if ([...password.normalize('NFC')].length < minLength) {
    return `Use at least ${minLength} characters. A few unrelated words make a good password.`
  }

  const folded = fold(password)
  if (isPattern(folded)) {
    return 'That password is a simple pattern, which is easy to guess. Choose another.'
  }
  if (await isCommon(folded)) return 'That password is too common. Choose another.'
  if (isMadeOf(contextWords(context), folded)) {
    return 'That password is too close to your name, your address or the name of this service. Choose another.'
  }
  return undefined
}

function fold(text: string): string {
  return text.normalize('NFKC').toLowerCase()
}

/** `abc` for `abcabcab`, and the whole text if nothing in it comes twice over. */
function repeatedPart(text: string): string {
  for (let length = 1; length <= text.length / 2; length++) {
    if (text.startsWith(text.slice(length))) return text.slice(0, length)
  }
  return text
}

function isPattern(password: string): boolean {
  const part = repeatedPart(password)
  const reversed = [...part].reverse().join('')
  const isRun = RUNS.some((run) => [part, reversed].some((text) => run.repeat(2).includes(text)))
  return isRun || [...part].length < FEWEST_OWN_CHARACTERS
}

let commonPasswords: Promise<Set<string>> | undefined

/** Also one that was repeated, or given a year or a `!`, to make it long enough. */
async function isCommon(password: string): Promise<boolean> {
  commonPasswords ??= import('@zxcvbn-ts/language-common').then(
    ({ dictionary }) => new Set(dictionary['passwords-common']),
  )
  const common = await commonPasswords
  const stems = [password, password.replace(/\P{L}{1,5}$/u, '')]
  return stems.some((stem) => common.has(stem) || common.has(repeatedPart(stem)))
}

function contextWords({ settings, user }: PasswordContext): string[] {
  const personal = PERSONAL_ATTRIBUTES.flatMap((name) => attributeOf(user.profile, name) ?? [])
  return [settings.organization.name, user.login, ...personal]
    .flatMap((text) => fold(text).split(/[^\p{L}\p{N}]+/u))
    .filter((word) => word.length >= SHORTEST_CONTEXT_WORD)
    .sort((one, other) => other.length - one.length)
}

/** A long passphrase may mention a name. It may not be little else. */
function isMadeOf(words: string[], password: string): boolean {
  if (!words.some((word) => password.includes(word))) return false
  let rest = password
  for (const word of [...words, 'password']) rest = rest.replaceAll(word, '')
  const own = rest.replaceAll(/[^\p{L}\p{N}]/gu, '')
  return own === '' || isPattern(own)
}
