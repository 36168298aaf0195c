import { z } from 'zod'
import { validationFailed } from '../../http/okta-api.ts'

// For lists that can be sorted: a cursor holds the last item's sort key and its id.

const text = z.string().refine((value) => !value.includes('\0'))

export const sortOrder = z
  .string()
  .toLowerCase()
  .pipe(z.enum(['asc', 'desc']))
  .default('asc')

export function writeCursor(place: [string | number, string]): string {
  return Buffer.from(JSON.stringify(place)).toString('base64url')
}

export function readCursor(cursor: string, keyType: 'text' | 'time'): [string | number, string] {
  const schema = z.tuple([keyType === 'time' ? z.int() : text, text])
  try {
    return schema.parse(JSON.parse(Buffer.from(cursor, 'base64url').toString()))
  } catch {
    throw validationFailed('after', 'Must come from the `next` link of this list.')
  }
}
