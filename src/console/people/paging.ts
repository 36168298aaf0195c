import { nameKey } from '../../directory/names.ts'
import { searchUsers, type UserSearch } from '../../directory/user-search.ts'
import { readCursor, writeCursor } from '../../management/api/cursors.ts'
import type { Visit } from '../page.ts'

const PAGE_SIZE = 25

type Listing = Pick<Visit, 'services' | 'query'>

/** The page that the query's `q` and `after` ask for, in the order of logins. */
export async function pageOfPeople({ services, query }: Listing, search: Partial<UserSearch>) {
  const cursor = query.get('after')
  const { users, next } = await searchUsers(services.queries, {
    ...search,
    prefix: query.get('q'),
    orderBy: 'profile.login',
    after: cursor === undefined ? undefined : readCursor(cursor, 'text'),
    limit: PAGE_SIZE,
  })
  return { rows: users, next: next && writeCursor(next) }
}

/** The same for a list that is at hand whole, in the order of names. */
export function pageByName<Row extends { id: string; name: string }>(
  { query }: Listing,
  all: Row[],
) {
  const cursor = query.get('after')
  const after = cursor === undefined ? '' : readCursor(cursor, 'text').join('\0')
  const placeOf = ({ id, name }: Row): [string, string] => [nameKey(name), id]
  const rest = all
    .map((row) => ({ row, key: placeOf(row).join('\0') }))
    .filter(({ key }) => key > after)
    .sort((one, other) => (one.key < other.key ? -1 : 1))
  const rows = rest.slice(0, PAGE_SIZE).map(({ row }) => row)
  const last = rest.length > PAGE_SIZE ? rows.at(-1) : undefined
  return { rows, next: last && writeCursor(placeOf(last)) }
}

/** A page of a list with the search and the place that this visit has. */
export function samePlace(path: string, { query }: Listing): string {
  const kept = new URLSearchParams(query.toString())
  kept.delete('flash')
  return kept.size > 0 ? `${path}?${kept}` : path
}
