import { z } from 'zod'
import { byText } from '../../text/order.ts'

export interface PageRequest {
  limit: number
  /** The `next` of the page before. It comes from the caller, so it may be anything. */
  after?: string
}

export interface Page<Item> {
  items: Item[]
  /** Present when more may follow. */
  next?: string
}

export interface PageSizes {
  usual: number
  most: number
}

/** As at Okta, too high a limit is lowered, and -1 stands for the usual one. */
export function pageParameters({ usual, most }: PageSizes) {
  return {
    limit: z
      .string()
      .regex(/^(-1|[1-9]\d{0,9})$/, 'Must be a whole number from 1.')
      .optional()
      .transform((text = '-1') => (text === '-1' ? usual : Math.min(Number(text), most)))
      .describe(`Default: ${usual}. At most: ${most}.`),
    after: z.string().max(2048).optional().describe('From the `next` link of the page before.'),
  }
}

/** For rows that were asked for in order, after the cursor, and one more than the limit. */
export function pageOfRows<Row>(
  rows: Row[],
  { limit }: PageRequest,
  cursorOf: (row: Row) => string,
): Page<Row> {
  const items = rows.slice(0, limit)
  const last = rows.length > limit ? items.at(-1) : undefined
  return { items, next: last && cursorOf(last) }
}

/** For a list that is read whole. It is ordered by id, so a page survives the removal of its cursor. */
export function pageById<Item extends { id: string }>(all: Item[], page: PageRequest): Page<Item> {
  const rest = all.filter(({ id }) => page.after === undefined || id > page.after)
  rest.sort(byText((item) => item.id))
  return pageOfRows(rest, page, ({ id }) => id)
}
