import { z } from 'zod'
import { link } from '../../http/okta-api.ts'
import type { Status } from '../../registry/policies.ts'
import { type Page, type PageRequest, pageOfRows } from '../api/paging.ts'
import { notImplemented } from '../api/shapes.ts'

// What a server and its parts have in common in Okta's form.

/** A table between our words for a setting and Okta's. */
export function vocabulary<Ours extends string, const Theirs extends string>(
  words: Record<Ours, Theirs>,
) {
  const pairs = Object.entries(words) as [Ours, Theirs][]
  const ours = Object.fromEntries(pairs.map((pair) => pair.toReversed())) as Record<Theirs, Ours>
  const shown = z.enum(pairs.map(([, theirs]) => theirs))
  return { shown, given: shown.transform((word) => ours[word]), show: (word: Ours) => words[word] }
}

export const statuses = vocabulary({ active: 'ACTIVE', inactive: 'INACTIVE' })

export const TRANSITIONS = [
  { action: 'activate', verb: 'Activate', status: 'active' },
  { action: 'deactivate', verb: 'Deactivate', status: 'inactive' },
] as const

export function lifecycleLinks(self: string, status: Status) {
  const action = status === 'active' ? 'deactivate' : 'activate'
  return {
    self: link(self, 'GET', 'PUT', 'DELETE'),
    [action]: link(`${self}/lifecycle/${action}`, 'POST'),
  }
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

/** An object in which any other member would decide who gets in, and so is refused if it is set. */
export function closed<Shape extends z.ZodRawShape>(shape: Shape) {
  return z.object(shape).catchall(notImplemented())
}

/** Okta's `include` as a condition of the config file. Only its word for all stands for all. */
export function toCondition(include: string[], all: string): string[] | 'none' | undefined {
  if (include.includes(all)) return undefined
  return include.length > 0 ? [...new Set(include)] : 'none'
}

export const priority = optional(z.int().min(1)).describe(
  '1 is tried first. Later ones move down, and too high a number means last.',
)

/** Okta does not page claims, policies and rules, so some clients read only the first page. */
export const WHOLE_LIST = { usual: 1000, most: 1000 }

export function pageByPriority<Item extends { priority: number }>(
  all: Item[],
  page: PageRequest,
): Page<Item> {
  const rest = all.filter((item) => item.priority > Number(page.after ?? 0))
  return pageOfRows(rest, page, (item) => String(item.priority))
}

export const search = z.string().max(255).optional()

export function startsWith(prefix = '', ...texts: string[]): boolean {
  return texts.some((text) => text.toLowerCase().startsWith(prefix.toLowerCase()))
}
