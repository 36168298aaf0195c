// How text goes into a CSV cell, and comes out of one.

// A formula can begin a cell, or follow what a spreadsheet in another locale takes for a cell's end.
const CELL_START = String.raw`(?<=^|[;\t\n])`
const FORMULA = `(?=['" ]*[=+\\-@＝＋－＠])`
const BEFORE_FORMULA = new RegExp(CELL_START + FORMULA, 'g')
const GUARD = new RegExp(`${CELL_START}'${FORMULA}`, 'g')

/** What Excel makes of a long number, such as a phone number: 4.91512E+11. */
const ROUNDED_NUMBER = /^\d([.,]\d+)?E\+\d\d$/

/** An apostrophe makes a spreadsheet take the rest as text. One that was there gets another. */
export function toCell(text: string): string {
  return text.replaceAll(BEFORE_FORMULA, "'")
}

export function fromCell(cell: string): string {
  // Zero-width spaces come along when text is copied from a page.
  return cell.replaceAll('\u200b', '').trim().replaceAll(GUARD, '')
}

export function isRoundedNumber(text: string): boolean {
  return ROUNDED_NUMBER.test(text)
}

/** Whether a value can be written as it is. A column with any other is written as JSON. */
export function isPlainText(value: unknown): value is string {
  if (typeof value !== 'string' || /[^\P{Cc}\n]|[\p{Cs}\p{Bidi_Control}]/u.test(value)) return false
  return fromCell(toCell(value)) === value && !isRoundedNumber(value)
}
