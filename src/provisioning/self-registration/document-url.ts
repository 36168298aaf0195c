const LONGEST_URL = 512

/** No other client's id has a colon. */
export function looksLikeDocumentUrl(clientId: string): boolean {
  return /^https?:/i.test(clientId)
}

/** Why a URL can't be a client's id, if it can't (OAuth Client ID Metadata Document §3). */
export function documentUrlProblem(clientId: string): string | undefined {
  if (clientId.length > LONGEST_URL) return `is over ${LONGEST_URL} characters long`
  const url = URL.parse(clientId)
  if (url?.protocol !== 'https:') return 'is not an https URL'
  if (url.username || url.password) return 'holds a user name or password'
  if (clientId.includes('#')) return 'has a fragment'
  if (url.pathname === '/') return 'has no path'
  // One document has one id, and the consent page shows the host that was really asked.
  if (url.href !== clientId) return 'is not in its normal form'
  return undefined
}
