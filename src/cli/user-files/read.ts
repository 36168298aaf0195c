import type { Row } from '../../provisioning/user-import/checking.ts'
import { readCsv } from './read-csv.ts'
import { readJson } from './read-json.ts'
import { unreadRow } from './row.ts'
import { openText, UnreadableError } from './text.ts'

interface Options {
  encoding?: string
  /** Is told of what was assumed about the file. */
  remark(words: string): void
}

/** The users of a file, whose content tells its format. A fault that ends the reading is the last row. */
export async function* readUsers(
  bytes: AsyncIterable<Buffer>,
  { encoding, remark }: Options,
): AsyncGenerator<Row> {
  try {
    const text = await openText(bytes, encoding)
    if (text.head.trim() === '') throw new UnreadableError(1, 'The file is empty.')
    yield* /^\s*[[{]/.test(text.head) ? readJson(text) : readCsv(text, remark)
  } catch (error) {
    if (!(error instanceof UnreadableError)) throw error
    yield unreadRow(`line ${error.line}`, `${error.message} Reading stopped here.`)
  }
}
