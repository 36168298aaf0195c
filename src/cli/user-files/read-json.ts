import { JSONParser, TokenType } from '@streamparser/json'
import type { Row } from '../../provisioning/user-import/checking.ts'
import { isJsonObject, type JsonObject, parseJsonObject } from '../../store/json.ts'
import { columnNamed } from './columns.ts'
import { type Field, toRow, unreadRow } from './row.ts'
import { LONGEST_ROW, type Text, UnreadableError } from './text.ts'

/** The members of Okta's user object that hold others. Any other object is an attribute's value. */
const CONTAINER =
  /^(profile|type|grantor|credentials(\.(provider|recovery_question))?|(credentials\.)?password(\.hash|\.hook|Hash)?)$/

const TOO_LONG = 'A user is longer than 256 KiB. The file must be an array of users, or one a line.'

/** An array of users, or users one after another. */
export function readJson({ head, pieces }: Text): AsyncGenerator<Row> {
  const [firstLine = ''] = head.trimStart().split('\n', 1)
  if (parseJsonObject(firstLine)) return readLines(pieces)
  return readValues(pieces, firstLine.startsWith('['))
}

/** Each line stands alone, so one that is broken does not hide those after it. */
async function* readLines(pieces: AsyncIterable<string>): AsyncGenerator<Row> {
  let line = 1
  let text = ''
  const finish = () =>
    text.trim() ? [rowOf(`line ${line}`, parseJsonObject(text.trim()), text.length)] : []
  for await (const part of cutAtLineEnds(pieces)) {
    text += part
    if (text.length > LONGEST_ROW) throw new UnreadableError(line, TOO_LONG)
    if (!part.endsWith('\n')) continue
    yield* finish()
    text = ''
    line += 1
  }
  yield* finish()
}

async function* readValues(pieces: AsyncIterable<string>, isArray: boolean): AsyncGenerator<Row> {
  const parser = new JSONParser({ paths: [isArray ? '$.*' : '$'], keepStack: false, separator: '' })
  const rows: Row[] = []
  let line = 1
  let count = 0
  let length = 0
  let firstLine: number | undefined
  parser.onToken = ({ token }) => {
    if (token === TokenType.LEFT_BRACE) firstLine ??= line
  }
  parser.onValue = ({ value }) => {
    count += 1
    rows.push(rowOf(`line ${firstLine ?? line} (user ${count})`, value, length))
    firstLine = undefined
    length = 0
  }
  for await (const part of cutAtLineEnds(pieces)) {
    length += part.length
    const isSound = succeeds(() => parser.write(part))
    yield* rows.splice(0)
    if (!isSound) throw new UnreadableError(line, 'This is not valid JSON.')
    if (length > LONGEST_ROW) throw new UnreadableError(firstLine ?? line, TOO_LONG)
    if (part.endsWith('\n')) line += 1
  }
  if (!parser.isEnded && !succeeds(() => parser.end())) {
    throw new UnreadableError(line, 'The JSON ends too early.')
  }
}

/** The parser's own messages would show the text, which may be a password. */
function succeeds(step: () => void): boolean {
  try {
    step()
    return true
  } catch {
    return false
  }
}

async function* cutAtLineEnds(pieces: AsyncIterable<string>) {
  for await (const piece of pieces) yield* piece.split(/(?<=\n)/)
}

function rowOf(place: string, value: unknown, length: number): Row {
  if (!isJsonObject(value)) return unreadRow(place, 'This is not a valid JSON object.')
  return { ...toRow(place, fieldsOf(value)), length }
}

function fieldsOf(object: JsonObject, prefix = ''): Field[] {
  return Object.entries(object).flatMap(([name, value]) => {
    const heading = prefix + name
    if (CONTAINER.test(heading)) {
      if (value === null) return []
      if (isJsonObject(value)) return fieldsOf(value, `${heading}.`)
    }
    return { heading, column: columnNamed(heading), value }
  })
}
