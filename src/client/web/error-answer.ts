import type { AuthError, AuthErrorCode } from '../errors.ts'
import { type Page, page } from '../page.ts'
import type { WebSettings } from './options.ts'
import { isNavigation, type Visit } from './visit.ts'

const TITLES: Partial<Record<AuthErrorCode, string>> = {
  access_denied: 'Access was not granted',
  sign_in_required: 'Please sign in',
  invalid_callback: 'Sign-in did not finish',
  cross_site_request: 'You were not signed out',
}

/** The app's own answer, or else a page. Never a redirect to sign-in, which might fail again. */
export async function answerError(
  error: AuthError,
  visit: Visit,
  { onError, urls }: WebSettings,
  wording: Partial<Page> = {},
): Promise<Response> {
  const own = await onError?.(error)
  if (own) return own

  const { code, status, message } = error
  if (!isNavigation(visit) && !visit.header('accept')?.includes('html')) {
    const headers = { 'cache-control': 'no-store' }
    return Response.json({ error: code, error_description: message }, { status, headers })
  }
  const link =
    code === 'cross_site_request'
      ? { label: 'Sign out', url: urls.logout.href }
      : { label: 'Sign in', url: urls.login.href }
  const title = TITLES[code] ?? 'Something went wrong'
  return page({ status, title, text: message, link, ...wording })
}
