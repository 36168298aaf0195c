/** One request, as each framework's adapter presents it. */
export interface Visit {
  method: string
  /** The path and query. */
  target: string
  header(name: string): string | undefined
  /** Undefined if it is larger than `limit` bytes. */
  body(limit: number): Promise<string | undefined>
  /** Puts these Set-Cookie lines on the response, in place of those of the last call. */
  setCookies(lines: string[]): void
}

export function targetOf({ target }: Visit): { path: string; query: URLSearchParams } {
  const [path = '', ...query] = target.split('?')
  return { path, query: new URLSearchParams(query.join('?')) }
}

/** A script or an image can't show a sign-in page, and a redirect would lose a POST's body. */
export function isNavigation(visit: Visit): boolean {
  const accept = visit.header('accept') ?? ''
  const wantsJson = accept.includes('json') && !accept.includes('html')
  const isPage = ['document', 'iframe'].includes(visit.header('sec-fetch-dest') ?? 'document')
  return ['GET', 'HEAD'].includes(visit.method) && isPage && !wantsJson
}

/** SameSite cookies are not enough: a sibling subdomain or another port is the same site. */
export function isFromOrigin(visit: Visit, origin: string): boolean {
  const site = visit.header('sec-fetch-site')
  return site ? site === 'same-origin' : visit.header('origin') === origin
}

export function redirect(location: string | URL): Response {
  const headers = { location: String(location), 'cache-control': 'no-store' }
  return new Response(null, { status: 303, headers })
}
