import { stringify } from 'csv-stringify/sync'
import { OperatorError } from '../../logging/operator-error.ts'
import { BASE_ATTRIBUTES } from '../../provisioning/definitions/profile.ts'
import type { Json } from '../../store/json.ts'
import { printable, quote } from '../../text/quote.ts'
import { isPlainText, toCell } from './cells.ts'
import { JSON_SUFFIX } from './csv-header.ts'
import type { ExportedUser } from './exported-users.ts'

const FIRST_HEADINGS = ['login', 'email', 'firstName', 'lastName']
const LAST_HEADINGS = ['status', 'groups', 'emailVerified', 'id']

/** Each heading, and whether its cells are JSON. */
type Layout = Map<string, boolean>

/** Goes through the users twice, since the header must name every attribute that one of them has. */
export async function* writeCsv(users: () => AsyncIterable<ExportedUser>): AsyncGenerator<string> {
  const layout = await layoutOf(users())
  yield line([...layout].map(([heading, isJson]) => (isJson ? heading + JSON_SUFFIX : heading)))
  for await (const user of users()) {
    const values = valuesOf(user)
    for (const [heading, value] of values) {
      if (layout.get(heading) || (layout.has(heading) && isPlain(heading, value))) continue
      throw new OperatorError('A user was changed during the export. Run it again.')
    }
    yield line([...layout].map(([heading, isJson]) => textOf(values.get(heading), isJson)))
  }
}

async function layoutOf(users: AsyncIterable<ExportedUser>): Promise<Layout> {
  const found: Layout = new Map()
  for await (const user of users) {
    for (const [heading, value] of valuesOf(user)) {
      found.set(heading, found.get(heading) || !isPlain(heading, value))
    }
  }
  const unfit = [...found.keys()].find((name) => !isPlainText(name) || name.includes('\n'))
  if (unfit !== undefined) {
    throw new OperatorError(printable(`${quote(unfit)} cannot head a column. Use --format json.`))
  }
  const others = [...found.keys()].filter((heading) => !LAST_HEADINGS.includes(heading)).sort()
  const headings = [...FIRST_HEADINGS, ...others, ...LAST_HEADINGS]
  return new Map(headings.map((heading) => [heading, found.get(heading) ?? false]))
}

function valuesOf({ id, status, profile, groups, grantor }: ExportedUser): Map<string, Json> {
  const values = new Map<string, Json>(Object.entries({ id, status, groups }))
  values.set('emailVerified', String(grantor.emailVerified))
  for (const [name, value] of Object.entries(profile)) {
    if (value !== null) values.set(BASE_ATTRIBUTES.includes(name) ? name : `profile.${name}`, value)
  }
  return values
}

function isPlain(heading: string, value: Json): boolean {
  if (heading === 'groups' && Array.isArray(value)) {
    return value.every((name) => isPlainText(name) && !name.includes(';'))
  }
  return isPlainText(value) && !heading.endsWith(JSON_SUFFIX)
}

function textOf(value: Json | undefined, isJson: boolean): string {
  if (value === undefined) return ''
  if (isJson) return printable(JSON.stringify(value)).replaceAll('\u200b', '\\u200b')
  return Array.isArray(value) ? value.join(';') : String(value)
}

function line(texts: string[]): string {
  return stringify([texts.map(toCell)], { record_delimiter: 'windows', quoted_match: /[\n;]/ })
}
