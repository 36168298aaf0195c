/** Logins and group names are the same whatever their letter case and accents, as at Okta. */
export function nameKey(name: string): string {
  return name
    .trim()
    .normalize('NFKD')
    .replaceAll(/[\u0300-\u036f]/g, '')
    .toLowerCase()
}
