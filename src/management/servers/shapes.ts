import { z } from 'zod'
import { type Page, type PageRequest, pageOfRows } from '../api/paging.ts'
import { optional } from '../api/shapes.ts'

// What a server and its parts have in common in Okta's form.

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
