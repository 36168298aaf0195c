/** Logins and group names are the same whatever their letter case and accents, as at Okta. */
export function nameKey(name: string): string {
  return name
    .trim()
    .normalize('NFKD')
    .replaceAll(/[\u0300-\u036f]/g, '')
    .toLowerCase()
}

const SEARCH_KEY_LENGTH = 255

/** A `nameKey` that an index can hold, whatever the text. */
export function searchKey(text = ''): string {
  return nameKey(text).replaceAll('\0', '').slice(0, SEARCH_KEY_LENGTH)
}
