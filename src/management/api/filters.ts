import { Refusal } from '../../http/refusal.ts'
import { list } from '../../text/quote.ts'
import { comparisonsIn, type Filter, FilterError, parseFilter } from '../../text/scim-filter.ts'

export { matchesFilter } from '../../text/filter-match.ts'

/** `attributes` are those that the list can be filtered by. `profile.*` stands for all under it. */
export function readFilter(text: string, attributes: readonly string[]): Filter {
  const filter = parseOrRefuse(text)
  const covers = (known: string, attribute: string) =>
    known.endsWith('*') ? attribute.startsWith(known.slice(0, -1)) : attribute === known
  for (const { attribute } of comparisonsIn(filter)) {
    if (attributes.some((known) => covers(known, attribute))) continue
    throw invalidFilter(`This list cannot be filtered by ${attribute}. Use ${list(attributes)}.`)
  }
  return filter
}

export function invalidFilter(cause: string): Refusal {
  return new Refusal('invalid_request', 'Invalid search criteria.', {
    oktaCode: 'E0000031',
    oktaCauses: [cause],
    cause,
  })
}

function parseOrRefuse(text: string): Filter {
  try {
    return parseFilter(text)
  } catch (error) {
    throw error instanceof FilterError ? invalidFilter(error.message) : error
  }
}
