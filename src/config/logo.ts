import { extname, resolve } from 'node:path'
import { isSecureUrl } from '../http/urls.ts'
import { OperatorError } from '../logging/operator-error.ts'
import type { Logo } from '../registry/installation.ts'
import { list } from '../text/quote.ts'
import { readSmallFile } from './small-file.ts'

const MAX_LOGO_BYTES = 256 * 1024

const MEDIA_TYPES = new Map([
  ['.svg', 'image/svg+xml'],
  ['.png', 'image/png'],
  ['.jpg', 'image/jpeg'],
  ['.jpeg', 'image/jpeg'],
  ['.webp', 'image/webp'],
  ['.gif', 'image/gif'],
])

export function logoFileName({ mediaType }: { mediaType: string }): string {
  const [extension] = [...MEDIA_TYPES].find(([, type]) => type === mediaType) ?? []
  return `logo${extension}`
}

/** A file's content goes into the database, so that every node serves it without having the file. */
export async function loadLogo(setting: string, folder: string): Promise<Logo> {
  // Two letters at least, since C:\ starts a path.
  if (/^[a-z][a-z+.-]+:/i.test(setting)) {
    const url = URL.parse(setting)
    // The host goes into a content security policy, where some of its legal characters mean more.
    if (url && isSecureUrl(url) && /^[\w.:[\]-]+$/.test(url.host)) return { url: url.href }
    throw new OperatorError('Must be an https URL, or the path of an image file.')
  }
  const mediaType = MEDIA_TYPES.get(extname(setting).toLowerCase())
  if (!mediaType) {
    throw new OperatorError(`The file must end in one of ${list([...MEDIA_TYPES.keys()])}.`)
  }
  const bytes = await readSmallFile(resolve(folder, setting), MAX_LOGO_BYTES)
  return { mediaType, base64: bytes.toString('base64') }
}
