import { nameKey } from '../directory/names.ts'
import { searchUsers, type UserSearch } from '../directory/user-search.ts'
import { readCursor, writeCursor } from '../management/api/cursors.ts'
import { pageOfRows } from '../management/api/paging.ts'
import { byText } from '../text/order.ts'
import type { Visit } from './page.ts'

export const PAGE_SIZE = 25
/** For events, and for lists that have no search. */
export const LONG_PAGE_SIZE = 50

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
    .sort(byText(({ key }) => key))
    .map(({ row }) => row)
  const { items, next } = pageOfRows(rest, { limit: PAGE_SIZE }, (row) => writeCursor(placeOf(row)))
  return { rows: items, next }
}

/** A page of a list with the search and the place that this visit has. */
export function samePlace(path: string, { query }: Listing): string {
  const kept = new URLSearchParams(query.toString())
  kept.delete('flash')
  return kept.size > 0 ? `${path}?${kept}` : path
}
