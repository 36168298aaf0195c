import { createReadStream } from 'node:fs'
import { buffer } from 'node:stream/consumers'
import { codeOf, messageOf, OperatorError } from '../logging/operator-error.ts'
import { decodeText, EncodingError } from '../text/decode.ts'

const READ_FAILURES = new Map<string | undefined, string>([
  ['ENOENT', 'There is no such file.'],
  ['EISDIR', 'This is a folder, not a file.'],
  ['EACCES', 'This user may not read the file.'],
])

/** Stops reading at the limit, so that a huge or endless file is refused at once. */
export async function readSmallFile(path: string, maxBytes: number): Promise<Buffer> {
  const bytes = await buffer(createReadStream(path, { end: maxBytes })).catch((error) => {
    throw new OperatorError(`${path}: ${READ_FAILURES.get(codeOf(error)) ?? messageOf(error)}`)
  })
  if (bytes.length <= maxBytes) return bytes
  throw new OperatorError(`${path}: The file is larger than ${maxBytes / 1024} KB.`)
}

export async function readTextFile(path: string, maxBytes: number): Promise<string> {
  const bytes = await readSmallFile(path, maxBytes)
  try {
    return decodeText(bytes)
  } catch (error) {
    if (!(error instanceof EncodingError)) throw error
    throw new OperatorError(`${path}:${error.line}: ${error.message}`)
  }
}
