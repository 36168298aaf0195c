export class EncodingError extends Error {
  constructor(readonly line: number) {
    super('The file is not UTF-8 or UTF-16 text. Save it as UTF-8.')
  }
}

/** Reads a text file as editors save it: UTF-8 or UTF-16, with or without a BOM, any line ends. */
export function decodeText(bytes: Uint8Array): string {
  const encoding = detectEncoding(bytes)
  let text: string
  try {
    text = new TextDecoder(encoding, { fatal: true }).decode(bytes)
  } catch {
    // A legacy code page can't be told from its bytes, and a guess would change a password.
    throw new EncodingError(lineOf('\uFFFD', new TextDecoder(encoding).decode(bytes)))
  }
  if (text.includes('\0')) throw new EncodingError(lineOf('\0', text))
  return text.replaceAll(/\r\n?/g, '\n')
}

export function detectEncoding([first, second]: Uint8Array): string {
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le'
  if ((first === 0xfe && second === 0xff) || first === 0) return 'utf-16be'
  return 'utf-8'
}

function lineOf(character: string, text: string): number {
  return text.slice(0, text.indexOf(character)).split(/\r\n?|\n/).length
}
