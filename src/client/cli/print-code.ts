import { renderUnicodeCompact } from 'uqr'
import type { DeviceCode } from '../provider/device-flow.ts'

/** The QR code of a longer address would not fit in 80 columns. */
const LONGEST_QR_TEXT = 400
const WHITE_ON_BLACK = '\u001b[97;40m'
const RESET = '\u001b[0m'

/** RFC 8628 §3.3.1: the code is shown even beside a QR code, so that people can compare it. */
export function printCode(code: DeviceCode): void {
  const { userCode, verificationUri, verificationUriComplete = verificationUri } = code
  const paragraphs = [`To sign in, open ${verificationUri} and enter this code:`, `  ${userCode}`]
  if (verificationUriComplete.length <= LONGEST_QR_TEXT) {
    paragraphs.push('Or scan this with a phone:', drawQrCode(verificationUriComplete))
  }
  process.stderr.write(`${paragraphs.join('\n\n')}\n\n`)
}

/** The light squares are the ones drawn, so on a light theme the colours have to be set. */
function drawQrCode(url: string): string {
  const lines = renderUnicodeCompact(url, { border: 2 }).split('\n')
  const hasColors = process.stderr.isTTY && process.stderr.hasColors()
  return lines.map((line) => `  ${hasColors ? WHITE_ON_BLACK + line + RESET : line}`).join('\n')
}
