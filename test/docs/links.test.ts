import { existsSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { expect, test } from 'vitest'
import { ROOT } from '../support/root.ts'
import { PAGES } from './pages.ts'

/** As GitHub makes them from headings. */
function anchorsOf({ prose }) {
  return [...prose.matchAll(/^#+ (.*)$/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replaceAll(/[^\w\- ]/g, '')
      .replaceAll(' ', '-'),
  )
}

function linksOf({ path, prose }) {
  const targets = [...prose.matchAll(/\]\(([^)\s]+)\)/g)].map(([, target]) => target)
  return targets
    .filter((target) => !/^\w+:/.test(target))
    .map((target) => {
      const [file, anchor] = target.split('#')
      return { from: path, to: file ? join(dirname(path), file) : path, anchor }
    })
}

test('every link leads to a file, and to a heading in it', () => {
  const isBroken = ({ to, anchor }) => {
    const page = PAGES.find(({ path }) => path === to)
    return !existsSync(join(ROOT, to)) || (anchor && page && !anchorsOf(page).includes(anchor))
  }
  expect(PAGES.flatMap(linksOf).filter(isBroken)).toEqual([])
})

test("the README's table has every page of docs/ once", () => {
  const [readme] = PAGES
  const table = { ...readme, prose: readme.prose.split('## Documentation')[1] }
  const inDocs = (paths) => paths.filter((path) => path.startsWith('docs/')).sort()

  expect(inDocs(linksOf(table).map(({ to }) => to))).toEqual(inDocs(PAGES.map(({ path }) => path)))
})
