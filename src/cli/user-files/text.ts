import { detectEncoding } from '../../text/decode.ts'

/** Enough to find a header in. */
const HEAD_LENGTH = 256 * 1024

/** No user's row is longer, in characters. */
export const LONGEST_ROW = 256 * 1024

/** The first bytes of .xlsx, .ods and .numbers, and of .xls. */
const SPREADSHEETS = ['504b0304', 'd0cf11e0']

/** A fault after which the rest of a file cannot be read. */
export class UnreadableError extends Error {
  constructor(
    readonly line: number,
    message: string,
  ) {
    super(message)
  }
}

/** A file's text in pieces, each line ending in `\n`. `head` is how it begins. */
export interface Text {
  head: string
  pieces: AsyncIterable<string>
}

export async function openText(bytes: AsyncIterable<Buffer>, encoding?: string): Promise<Text> {
  const start = await peek(bytes, 4)
  const signature = Buffer.concat(start.first)
  if (SPREADSHEETS.includes(signature.toString('hex', 0, 4))) {
    throw new UnreadableError(1, 'This is a workbook or an archive. Save it as "CSV UTF-8".')
  }
  const pieces = withPlainLineEnds(decoded(start.all, encoding ?? detectEncoding(signature)))
  const { first, all } = await peek(pieces, HEAD_LENGTH)
  return { head: first.join(''), pieces: all }
}

function countLineEnds(text: string): number {
  return text.split(/\r\n?|\n/).length - 1
}

async function* decoded(bytes: AsyncIterable<Buffer>, encoding: string) {
  const strict = new TextDecoder(encoding, { fatal: true })
  // It reads along, to show where the other one stopped.
  const lenient = new TextDecoder(encoding)
  let line = 1
  let endedInReturn = false
  const lineAfter = (text: string) =>
    line + countLineEnds(endedInReturn ? text.replace(/^\n/, '') : text)
  const decode = (chunk?: Buffer) => {
    const options = { stream: chunk !== undefined }
    const text = lenient.decode(chunk, options)
    const lineOf = (character: string) => lineAfter(text.slice(0, text.indexOf(character)))
    const refuseNul = (part: string) => {
      if (!part.includes('\0')) return
      throw new UnreadableError(lineOf('\0'), 'There is a NUL character, which no text file has.')
    }
    try {
      strict.decode(chunk, options)
    } catch {
      // Of two faults the earlier is named, wherever the chunks happen to end.
      refuseNul(text.slice(0, text.indexOf('\uFFFD')))
      // A legacy code page can't be told from its bytes, and a guess would change a password.
      throw new UnreadableError(
        lineOf('\uFFFD'),
        `This is not ${encoding.toUpperCase()} text. Save the file as "CSV UTF-8", or name its ` +
          'encoding, such as --encoding windows-1252.',
      )
    }
    refuseNul(text)
    return text
  }
  for await (const chunk of bytes) {
    const text = decode(chunk)
    line = lineAfter(text)
    if (text !== '') endedInReturn = text.endsWith('\r')
    yield text
  }
  yield decode()
}

async function* withPlainLineEnds(pieces: AsyncIterable<string>) {
  let endedInReturn = false
  for await (const piece of pieces) {
    if (piece === '') continue
    const rest: string = endedInReturn && piece.startsWith('\n') ? piece.slice(1) : piece
    endedInReturn = piece.endsWith('\r')
    yield rest.replaceAll(/\r\n?/g, '\n')
  }
}

/** Reads `length` ahead. `all` still gives every piece. */
async function peek<Piece extends { length: number }>(
  source: AsyncIterable<Piece>,
  length: number,
) {
  const iterator = source[Symbol.asyncIterator]()
  const first: Piece[] = []
  for (let read = 0; read < length; ) {
    const next = await iterator.next()
    if (next.done) break
    first.push(next.value)
    read += next.value.length
  }
  async function* all() {
    yield* first
    yield* { [Symbol.asyncIterator]: () => iterator }
  }
  return { first, all: all() }
}
