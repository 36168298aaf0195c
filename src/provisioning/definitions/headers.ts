import { z } from 'zod'
import type { Report } from './fields.ts'
import { secret } from './fields.ts'

const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]{1,100}$/
const OWN_HEADERS =
  /^(accept|connection|content-.*|expect|host|keep-alive|transfer-encoding|upgrade)$/i

/** Headers that the operator adds to our calls. */
export const requestHeaders = z
  .record(z.string(), secret.regex(/^[\x20-\x7e]*$/, 'Must be printable ASCII on one line.'))
  .default({})

export function checkHeaderNames(
  headers: object,
  report: Report,
  alsoOwn?: RegExp,
  key = 'headers',
): void {
  for (const header of Object.keys(headers)) {
    const isTaken = OWN_HEADERS.test(header) || alsoOwn?.test(header)
    if (!HEADER_NAME.test(header)) report([key, header], 'This is not a header name.')
    else if (isTaken) report([key, header], 'Grantor sets this header itself.')
  }
}
