import { execFile } from 'node:child_process'
import { promisify } from 'node:util'
import { withDebugger } from '../../src/debugger/routes.ts'
import { example } from './example.ts'
import { useGrantor } from './grantor.ts'
import { form } from './user-agent.ts'

/** A server with the debugger, for all the tests of a file. */
export function useDebugger(config = example()) {
  return useGrantor(config, { development: true, extensions: [withDebugger] })
}

/** Sends the debugger's form, and follows it to the page that it ends on. */
export function startRun({ url }, browser, { scopes = ['openid'], ...fields }) {
  const body = form({ server: 'default', ...fields })
  for (const scope of scopes) body.append('scope', scope)
  return browser.open(`${url}/dev/debugger/runs`, { method: 'POST', body })
}

export const lastAnswer = (page) => listings(page, 'Answer').at(-1)

/** Gives the newest curl line to a shell, and returns the answer. */
export async function pasteLastCurl(page, variables = {}) {
  const env = { ...process.env, no_proxy: 'localhost', ...variables }
  const { stdout } = await promisify(execFile)('sh', ['-c', listings(page, 'curl').at(-1)], { env })
  return JSON.parse(stdout)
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
