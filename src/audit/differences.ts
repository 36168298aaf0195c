import { isDeepStrictEqual } from 'node:util'

/** The names of the members that differ. Events carry these names, never the values. */
export function changedKeys<T extends object>(before: T, after: T): string[] {
  // What is stored went through JSON, which drops members that are undefined.
  const stored = (value: T) => new Map(Object.entries(JSON.parse(JSON.stringify(value))))
  const [old, fresh] = [stored(before), stored(after)]
  const keys = new Set([...old.keys(), ...fresh.keys()])
  return [...keys].filter((key) => !isDeepStrictEqual(old.get(key), fresh.get(key)))
}

/** What to add to and remove from `current` to make it `wanted`. */
export function membershipChanges<T extends { id: string }>(current: T[], wanted: T[]) {
  const without = (items: T[], others: T[]) => {
    const byId = new Map(items.map((item) => [item.id, item]))
    for (const other of others) byId.delete(other.id)
    return [...byId.values()]
  }
  return { added: without(wanted, current), removed: without(current, wanted) }
}
