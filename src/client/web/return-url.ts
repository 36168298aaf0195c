import { routesOf, type WebSettings } from './options.ts'

/** The path and query of a page of this app, or undefined for anything else (RFC 9700 §4.11). */
export function localPath(given: string | null, urls: WebSettings['urls']): string | undefined {
  // Browsers read a backslash as a slash, and skip tabs and line breaks.
  if (!given || !/^\/(?!\/)/.test(given) || /[\\\p{Cc}]/u.test(given)) return undefined
  const { pathname, search, hash } = new URL(given, urls.home)
  // Resolving "/.//host" gives "//host".
  if (pathname.startsWith('//')) return undefined
  const isOwnRoute = routesOf(urls).some((route) => route.pathname === pathname)
  return isOwnRoute ? undefined : pathname + search + hash
}
