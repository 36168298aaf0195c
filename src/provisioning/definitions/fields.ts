import { z } from 'zod'
import { isSecureUrl } from '../../http/urls.ts'
import { GRANT_TYPE_NAMES } from '../../registry/grant-type-names.ts'
import type { Json } from '../../store/json.ts'
import { DAY } from '../../time/clock.ts'
import { DURATION_PATTERN, formatDuration, parseDuration } from '../../time/duration.ts'

export const grantType = z.enum(GRANT_TYPE_NAMES)

/** One line of text that names something. */
export const name = z
  .string()
  .trim()
  .min(1)
  .max(255)
  .refine(
    (text) => !/[\p{Cc}\p{Cs}]/u.test(text),
    'Must not hold line breaks or control characters.',
  )

export const description = z.string().max(1024).optional()

export const status = z.enum(['active', 'inactive']).default('active')

/** An id that can stand in a URL's path as it is. */
export const plainId = z
  .string()
  .regex(/^[\w-]{1,64}$/, 'Must be 1 to 64 letters, digits, dashes or underscores.')

/** Of a server's scope, claim, policy or rule. */
export const partId = plainId.optional().describe('Left out: it follows from the name.')

export const secret = z.string().min(1).max(1024)

export const attributes = z.record(z.string(), z.custom<Json>())

export const secureUrl = z
  .string()
  .max(2048)
  .refine((text) => {
    const url = URL.parse(text)
    return url !== null && isSecureUrl(url) && !url.username && !url.password
  }, 'Must be an https URL, or an http URL on this machine, without a user name or password.')

/** The longest that a refresh token, a key or an unused client can be set to last. */
export const FIVE_YEARS = 1825 * DAY

const DURATION_HINT = 'Must be a duration with its unit, such as 30s, 10m, 1h or 7d.'

/** Milliseconds, written as `30s` or `1h30m`. */
export function duration(min: number, max: number) {
  const range = `Must be from ${formatDuration(min)} to ${formatDuration(max)}.`
  return z
    .string({ error: DURATION_HINT })
    .regex(DURATION_PATTERN, { error: DURATION_HINT, abort: true })
    .transform((text) => parseDuration(text) ?? 0)
    .refine((value) => value >= min && value <= max, range)
}

/** A condition's list. An empty one would be read as "all" by some and as "none" by others. */
export function condition<T extends z.ZodType>(item: T) {
  return z
    .array(item)
    .min(1, 'Must not be empty. Leave the key out to set no condition.')
    .optional()
}

/** A condition that can also be the word `none`, which is read as the empty list. */
export function conditionOrNone(item: z.ZodString) {
  const none = z.literal('none').transform((): string[] => [])
  // A key without a value gets the usual wording for that.
  const error = ({ input }: { input: unknown }) =>
    input === null ? undefined : 'Must be a list, such as [one, two], or none.'
  return z.union([condition(item).unwrap(), none], { error }).optional()
}

/** Left out, an empty condition would hold for every request. */
export function orNone(condition: string[] | undefined): string[] | 'none' | undefined {
  return condition?.length === 0 ? 'none' : condition
}

/** A list as the config file has it: an empty one is left out. */
export function unlessEmpty<Item>(items: Item[] | undefined): Item[] | undefined {
  return items?.length ? items : undefined
}

export type Path = (string | number)[]

/** Reports a mistake at a key below the value that is being checked. */
export type Report = (path: Path, message: string) => void

export function reporter(context: z.RefinementCtx): Report {
  return (path, message) => context.addIssue({ code: 'custom', path, message })
}

/** Refuses a second item with the same key. */
export function uniqueBy<K extends string>(key: K, normalize = (text: string) => text) {
  return (items: Partial<Record<K, string>>[], context: z.RefinementCtx) => {
    const seen = new Set<string>()
    for (const [index, item] of items.entries()) {
      const value = item[key]
      if (value === undefined) continue
      if (seen.has(normalize(value))) reporter(context)([index, key], `This ${key} is used twice.`)
      seen.add(normalize(value))
    }
  }
}
