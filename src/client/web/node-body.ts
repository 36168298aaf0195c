import type { Readable } from 'node:stream'
import { isRecord } from '../checks.ts'
import { readText } from '../read-text.ts'

/** A form as it was sent, even if a body parser has already taken it from the stream. */
export async function readNodeBody(
  stream: Readable,
  parsed: unknown,
  limit: number,
): Promise<string | undefined> {
  // Destroying the stream at the limit would close the connection before the refusal is sent.
  if (!stream.readableEnded) return readText(stream.iterator({ destroyOnReturn: false }), limit)
  const isFields = isRecord(parsed) && !Buffer.isBuffer(parsed)
  const text = isFields ? encode(parsed) : String(parsed ?? '')
  return text.length > limit ? undefined : text
}

function encode(fields: Record<string, unknown>): string {
  const form = new URLSearchParams()
  for (const [name, values] of Object.entries(fields)) {
    for (const value of [values].flat()) if (typeof value === 'string') form.append(name, value)
  }
  return form.toString()
}
