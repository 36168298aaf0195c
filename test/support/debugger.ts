import { withDebugger } from '../../src/debugger/routes.ts'
import { example } from './example.ts'
import { useGrantor } from './grantor.ts'

/** A server with the debugger, for all the tests of a file. */
export function useDebugger(config = example()) {
  return useGrantor(config, { development: true, extensions: [withDebugger] })
}

/** What a piece of HTML says, without its tags. */
export function textOf(html) {
  const entities = { amp: '&', quot: '"', lt: '<' }
  return html
    .replaceAll(/<(style|script)>.*?<\/\1>|<[^>]*>/gs, '')
    .replaceAll(/&(amp|quot|lt);/g, (_, name) => entities[name])
}

/** The texts of the page's listings that have this caption, in order. */
export function listings(page, caption) {
  const pattern = new RegExp(`<figcaption>${caption}<.*?<pre>(.*?)</pre>`, 'gs')
  return [...page.text.matchAll(pattern)].map(([, text]) => textOf(text))
}

/** What the card with this name says. */
export function card(page, name) {
  const [html] = new RegExp(`<section[^>]*aria-label="${name}".*?</section>`, 's').exec(page.text)
  return textOf(html)
}
