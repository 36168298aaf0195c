import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { ROOT } from '../support/root.ts'

const markdownIn = (folder) =>
  readdirSync(join(ROOT, folder), { recursive: true })
    .filter((name) => name.endsWith('.md') && !/node_modules|target/.test(name))
    .map((name) => join(folder, name))

const FENCED = /^ *```(\w*)\n(.*?)^ *```$/gms

export const PAGES = [
  ...['README.md', 'CONTRIBUTING.md', 'SECURITY.md'],
  ...['docs', 'examples', 'interop'].flatMap(markdownIn),
].map((path) => {
  const text = readFileSync(join(ROOT, path), 'utf8')
  const samples = [...text.matchAll(FENCED)].map(([, language, code]) => ({ language, code }))
  return { path, prose: text.replaceAll(FENCED, ''), samples }
})

/** Each as `[page, code]`. */
export function samplesIn(...languages) {
  return PAGES.flatMap(({ path, samples }) =>
    samples.filter(({ language }) => languages.includes(language)).map(({ code }) => [path, code]),
  )
}
