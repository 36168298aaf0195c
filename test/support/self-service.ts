import { WEB_APP } from './example.ts'
import { UserAgent } from './user-agent.ts'

export const NEW_PASSWORD = 'violet tractor under moonlight'
export const DEAD_LINK = 'This link no longer works'

/** The outbox, once all that was asked for has been sent. */
export async function allMessages(grantor) {
  const { messenger, outbox } = grantor.server.services
  await messenger.settle()
  return outbox.list()
}

/** Where the page's link with these words leads, if it has one. */
export function linkOn(page, words) {
  const href = new RegExp(`href="([^"]+)">${words}`).exec(page.text)?.[1]
  return href && new URL(href, page.url)
}

export function signInPage(grantor, browser = new UserAgent(), client = WEB_APP) {
  return browser.open(grantor.at().authorizeUrl(client, { state: 'waiting' }))
}

/** Follows a link of an app's sign-in page, and sends its form. `message` is what that caused. */
export async function askForLink(grantor, words, username, browser = new UserAgent()) {
  const before = (await allMessages(grantor)).at(-1)
  const form = await browser.open(linkOn(await signInPage(grantor, browser), words))
  const page = await browser.submit(form, { username })
  const last = (await allMessages(grantor)).at(-1)
  const message = last?.id === before?.id ? undefined : last
  return { browser, form, page, message, link: message?.link }
}

/** A reply without its random parts. */
export function shapeOf({ status, headers, text }) {
  const masked = text.replaceAll(/(nonce="|attempt=)[^"]+/g, '$1')
  return { status, headers: [...headers.keys()], text: masked }
}
