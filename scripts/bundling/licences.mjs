import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'

const PACKAGE_FOLDER = /^(.*\/)?node_modules\/(@[^/]+\/)?[^/]+/
const LICENCE_FILE = /^licen[sc]e/i

/** The name, version and licence of each package that one of `files` belongs to. */
export function licencesOf(files) {
  const folders = new Set(files.flatMap((file) => PACKAGE_FOLDER.exec(file)?.[0] ?? []))
  return [...folders].map(licenceIn).sort().join('\n\n')
}

function licenceIn(folder) {
  const read = (file) => readFileSync(join(folder, file), 'utf8')
  const { name, version, license, author } = JSON.parse(read('package.json'))
  const file = readdirSync(folder).find((entry) => LICENCE_FILE.test(entry))
  const text = file ? read(file) : `${license} licence, by ${author?.name ?? author}.\n`
  return `${name} ${version}\n\n${text}`
}
