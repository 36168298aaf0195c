import { z } from 'zod'
import { notFound } from '../../http/errors.ts'
import type { Stamp } from '../../registry/ownership.ts'
import { shorten } from '../../text/quote.ts'
import { isoTime } from '../../time/clock.ts'

// What the objects and parameters of the management API have in common.

export const timestamp = z.iso.datetime()

const link = z.object({
  href: z.string(),
  name: z.string().optional(),
  method: z.string().optional(),
  hints: z.object({ allow: z.array(z.string()) }).optional(),
})

export const links = z.record(z.string(), z.union([link, z.array(link)]).optional())

/** Okta's SDK for Node fails on an empty body where it expects an object. */
export const emptyObject = z.object({})

export const stamped = {
  created: timestamp,
  lastUpdated: timestamp,
  managedBy: z
    .enum(['api', 'config'])
    .describe('With `config`, the config file owns the object, and edits to it are refused.'),
}

export function showStamp({ managedBy, createdAt, updatedAt }: Stamp) {
  return { created: isoTime(createdAt), lastUpdated: isoTime(updatedAt), managedBy }
}

/** A query parameter that is true or false. */
export function flag(usual: boolean) {
  return z
    .stringbool({ truthy: ['true'], falsy: ['false'], error: 'Must be true or false.' })
    .default(usual)
}

/** A setting of Okta's that Grantor has in these forms only. Another is refused, never ignored. */
export function only<const Value extends string | number | boolean>(...values: Value[]) {
  return z.literal(values, `Grantor implements only ${values.join(' and ')}.`).nullish()
}

/** A setting of Okta's that Grantor lacks. It may be sent empty, as SDKs do. */
export function notImplemented(advice = '') {
  const isEmpty = (value: unknown): boolean =>
    typeof value === 'object' && value !== null ? Object.values(value).every(isEmpty) : !value
  const message = `Grantor does not implement this. ${advice}`.trim()
  return z.unknown().refine(isEmpty, message).optional().describe(message)
}

/** An object in which any other member would decide who gets in, and so is refused if it is set. */
export function closed<Shape extends z.ZodRawShape>(shape: Shape) {
  return z.object(shape).catchall(notImplemented())
}

/** Okta's clients send null for what they leave unset. */
export function optional<Schema extends z.ZodType>(schema: Schema) {
  return schema.nullish().transform((value) => value ?? undefined)
}

/** For text, some send the empty string. */
export const optionalText = z
  .string()
  .nullish()
  .transform((text) => text || undefined)

/** A table between our words for a setting and Okta's. */
export function vocabulary<Ours extends string, const Theirs extends string>(
  words: Record<Ours, Theirs>,
) {
  const pairs = Object.entries(words) as [Ours, Theirs][]
  const ours = Object.fromEntries(pairs.map((pair) => pair.toReversed())) as Record<Theirs, Ours>
  const shown = z.enum(pairs.map(([, theirs]) => theirs))
  return { shown, given: shown.transform((word) => ours[word]), show: (word: Ours) => words[word] }
}

/** `type` is Okta's name for the kind of object. */
export function found<T>(object: T | undefined, id: string, type: string): T {
  if (object !== undefined) return object
  throw notFound(`${shorten(id, 100)} (${type})`)
}
