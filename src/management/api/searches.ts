import { z } from 'zod'
import type { Comparison, Filter } from '../../text/scim-filter.ts'
import { isoTime } from '../../time/clock.ts'
import { invalidFilter, matchesFilter, readFilter } from './filters.ts'

const isoMoment = z.union([z.iso.datetime({ offset: true }), z.iso.date()])

/** The three ways in which Okta's users and groups are looked for. */
export const searchParameters = {
  q: z.string().max(255).optional().describe('The start of a name.'),
  filter: z.string().optional().describe('A SCIM filter, in which the case of values counts.'),
  search: z.string().optional().describe('A SCIM filter, in which it does not.'),
}

/** How `q` is matched. */
export function startsWith(prefix = '', ...texts: string[]): boolean {
  return texts.some((text) => text.toLowerCase().startsWith(prefix.toLowerCase()))
}

/** `filter` and `search` as one test, or nothing if neither is given. */
export function readSearch(
  query: { filter?: string; search?: string },
  attributes: { times: string[]; others: string[] },
) {
  const { times, others } = attributes
  const parts = (['filter', 'search'] as const).flatMap((name) => {
    const text = query[name]
    if (!text) return []
    const filter = withExactTimes(readFilter(text, [...others, ...times]), times)
    return { filter, ignoreCase: name === 'search' }
  })
  if (parts.length === 0) return undefined
  return {
    filter: { kind: 'and', operands: parts.map(({ filter }) => filter) } satisfies Filter,
    matches: (object: object) => parts.every((part) => matchesFilter(part.filter, object, part)),
  }
}

/** Times are compared as text, so each gets the form in which the API shows them. */
function withExactTimes(filter: Filter, times: string[]): Filter {
  if (filter.kind === 'not') return { ...filter, operand: withExactTimes(filter.operand, times) }
  if (filter.kind !== 'comparison') {
    return { ...filter, operands: filter.operands.map((each) => withExactTimes(each, times)) }
  }
  const isTime = times.includes(filter.attribute) && filter.value !== null
  return isTime ? { ...filter, value: exactTime(filter) } : filter
}

function exactTime({ attribute, value }: Comparison): string {
  const { data } = isoMoment.safeParse(value)
  if (data !== undefined) return isoTime(Date.parse(data))
  throw invalidFilter(`${attribute} is compared with a time, such as "2026-01-31T12:00:00.000Z".`)
}
