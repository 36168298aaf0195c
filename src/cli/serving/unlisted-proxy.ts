export const PROXY_UNLISTED =
  'Without --trusted-proxies, all requests seem to come from your proxy, so all users share ' +
  'one rate limit, and one limit on failed sign-ins.'

/** An https URL without a certificate of our own means that there is a proxy. */
export function hidesAddresses(options: {
  url?: string
  tlsCert?: string
  trustedProxies?: string[]
}) {
  const { url, tlsCert, trustedProxies } = options
  return Boolean(url?.startsWith('https:')) && !tlsCert && !trustedProxies?.length
}
