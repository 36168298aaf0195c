const LONGEST_QUOTE = 200

/** Puts outside text into a message: quoted, on one line, and of bounded length. */
export function quote(text: string): string {
  return JSON.stringify(shorten(text, LONGEST_QUOTE))
}

export function shorten(text: string, length: number): string {
  return text.length > length ? `${text.slice(0, length)}…` : text
}

export function list(items: readonly string[]): string {
  return `[${items.join(', ')}]`
}

/** Spells out line breaks, terminal escapes and direction marks, so that text stays text. */
export function printable(text: string): string {
  return text.replaceAll(
    /[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  )
}
