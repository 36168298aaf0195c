import { TOTP } from 'otpauth'

/** What an authenticator app shows at the server's time. */
export function totpCode(grantor, secret) {
  return new TOTP({ secret: secret.replaceAll(' ', '') }).generate({ timestamp: grantor.now() })
}

/** The newest message of a server that runs with `development: true`. */
export function lastMessage(grantor) {
  return grantor.server.services.outbox.list().at(-1)
}

export const isCodePage = (page) => page.text.includes('name="code"')

export const titleOf = (page) => /<h1>(.*?)<\/h1>/.exec(page.text)?.[1]

/** The same step of a sign-in, by another method. */
export function switchTo(browser, page, method) {
  const attempt = /name="attempt" value="([^"]+)"/.exec(page.text)[1]
  return browser.open(new URL(`/signin/step?attempt=${attempt}&method=${method}`, page.url))
}
