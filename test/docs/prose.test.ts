import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { evaluate } from '../policy/expression/fixtures.ts'
import { ROOT } from '../support/root.ts'
import { PAGES } from './pages.ts'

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

/** The rows of the page's tables of config keys. */
function keyRowsOf({ path, prose }) {
  const cellsOf = (line) => line.split('|').map((cell) => cell.trim())
  return (prose.match(/^\| Key\b.*\n(\|.*\n)+/gm) ?? []).flatMap((table) => {
    const [headings, , ...rows] = table.trim().split('\n').map(cellsOf)
    const column = headings.findIndex((heading) => /^(Default|Left out)$/.test(heading))
    return rows.map((cells) => ({ path, keys: cells[1].match(/[^`, ]+/g), usual: cells[column] }))
  })
}

test('the keys and defaults that a page lists are those of the schema', () => {
  const reference = PAGES.find(({ path }) => path === 'docs/reference/configuration.md')
  // It describes the options of a library.
  const pages = PAGES.filter((page) => page !== reference && page.path !== 'docs/resource.md')
  const known = keyRowsOf(reference)
  const plain = (value) => value.replaceAll(/[`" ]/g, '')
  const agrees = (key, usual = '') => {
    const namesakes = known.filter(({ keys: [path] }) => `.${path}`.endsWith(`.${key}`))
    const isInWords = !/^`[^`]+`$/.test(usual)
    return namesakes.some((row) => isInWords || plain(row.usual) === plain(usual))
  }

  const rows = pages.flatMap(keyRowsOf)
  expect(rows.length).toBeGreaterThan(50)
  expect(rows.filter(({ keys, usual }) => !keys.every((key) => agrees(key, usual)))).toEqual([])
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
