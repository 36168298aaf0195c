import { attributeOf, unescaped } from '../../support/html.ts'

const CONTROL =
  /<(?:input|button)\b(?:[^>"]|"[^"]*")*>|<select.*?<\/select>|<textarea.*?<\/textarea>/gs

export function cookieOf(browser) {
  return { cookie: [...browser.cookies].map((pair) => pair.join('=')).join('; ') }
}

/** What a browser would send for the first form that holds `marker`, with its blanks from `typed`. */
export function formRequest(browser, page, marker, typed = {}) {
  const markup = page.text.match(/<form.*?<\/form>/gs)?.find((text) => text.includes(marker))
  if (!markup) throw new Error(`No form with ${marker} at ${page.url} (${page.status})`)
  const { form, names } = fieldsIn(markup, typed)
  const action = new URL(attributeOf(/<form[^>]*>/.exec(markup)[0], 'action') ?? '', page.url)
  return { ...linkRequest(browser, action), method: 'POST', form, optional: { form: names } }
}

export function linkRequest(browser, link) {
  const { pathname, searchParams } = new URL(link)
  return { path: pathname, query: Object.fromEntries(searchParams), headers: cookieOf(browser) }
}

function fieldsIn(markup, typed) {
  const form = {}
  const names = []
  for (const [control] of markup.matchAll(CONTROL)) {
    const name = attributeOf(control, 'name')
    if (name === undefined) continue
    names.push(name)
    const value = valueIn(control)
    if (form[name] === undefined) form[name] = value || typed[name]
    else if (value && !control.startsWith('<button')) form[name] = [form[name], value].flat()
  }
  return { form, names }
}

function valueIn(control) {
  if (control.startsWith('<textarea')) return unescaped(/>([^<]*)<\/textarea>/.exec(control)[1])
  if (control.startsWith('<select')) {
    const options = control.match(/<option[^>]*>/g) ?? ['']
    return attributeOf(options.find((tag) => / selected\b/.test(tag)) ?? options[0], 'value')
  }
  if (!['checkbox', 'radio'].includes(attributeOf(control, 'type')))
    return attributeOf(control, 'value')
  return / checked\b/.test(control) ? (attributeOf(control, 'value') ?? 'on') : undefined
}

let addresses = 0

/** For X-Forwarded-For, so that the limits on one address don't end the walk. */
export function newAddress() {
  addresses += 1
  return `2001:db8:${(addresses % 0xffff).toString(16)}::1`
}
