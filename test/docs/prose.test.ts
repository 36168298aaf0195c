import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { evaluate } from '../policy/expression/fixtures.ts'
import { PAGES, ROOT } from './pages.ts'

const proseOf = (path) => PAGES.find((page) => page.path === path).prose

/** Each match in the pages, with its page, that `exists` does not know. */
function unknown(pattern, exists) {
  const names = PAGES.flatMap(({ path, prose }) =>
    (prose.match(pattern) ?? []).map((name) => ({ path, name })),
  )
  expect(names).not.toEqual([])
  return names.filter(({ name }) => !exists(name))
}

test('every file and folder that a page names is there', () => {
  const paths = /(?<=`)(src|test|deploy|examples)\/[\w./-]+(?=`)/g
  expect(unknown(paths, (path) => existsSync(join(ROOT, path)))).toEqual([])
})

test('every variable that a page names is read', () => {
  const files = readdirSync(join(ROOT, 'src'), { recursive: true }).filter((name) =>
    name.endsWith('.ts'),
  )
  const source = files.map((name) => readFileSync(join(ROOT, 'src', name), 'utf8'))
  const known = new Set(
    [...source, proseOf('docs/reference/commands.md')].join().match(/GRANTOR_\w+/g),
  )
  expect(unknown(/GRANTOR_\w+/g, (name) => known.has(name))).toEqual([])
})

test('the examples of expressions give the results beside them', () => {
  const rows = [
    ...proseOf('docs/expressions.md').matchAll(/^\| (`\w+[\w.]*\(.*?) \| (`.*?)[;:|]/gm),
  ]
  const quoted = (cell) => cell.match(/(?<=^`|`, `)[^`]+/g)
  const examples = rows.filter(([, sources]) => !/…|Time\.now/.test(sources))
  expect(examples.length).toBeGreaterThan(20)

  for (const [, sources, results] of examples) {
    const shown = quoted(results).map((result) => JSON.parse(result))
    for (const [index, source] of quoted(sources).entries()) {
      expect(evaluate(source), source).toEqual(shown[index] ?? shown[0])
    }
  }
})
