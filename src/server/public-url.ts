import { isSecureUrl } from '../http/urls.ts'

/** Why this can't be the URL that issuers are built from, if it can't. */
export function publicUrlProblem(text: string, { allowHttp = false } = {}): string | undefined {
  const url = URL.parse(text)
  if (!url || !/^https?:$/.test(url.protocol)) {
    return 'It must be a URL such as https://id.example.com.'
  }
  if (!allowHttp && !isSecureUrl(url)) return 'Plain http is only for loopback. Use an https URL.'
  // Okta's SDKs build their URLs from the origin.
  if (url.href !== `${url.origin}/`) return 'It must end after the host and port.'
  return undefined
}
