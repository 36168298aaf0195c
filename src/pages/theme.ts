import base from './base.css?raw'
import forms from './forms.css?raw'
import pages from './pages.css?raw'
import steps from './steps.css?raw'

/** The rules of the pages that are one card. */
export const CARD_STYLES = pages + forms + steps

/** The look that all pages share, in the operator's colour, with text on it that stays readable. */
export function themedStylesheet(color: string): string {
  // Black and white have the same contrast with a colour of this luminance.
  const onBrand = luminance(color) > 0.179 ? '#000' : '#fff'
  return `:root{--brand:${color};--on-brand:${onBrand}}${base}`
}

/** WCAG 2's relative luminance of `#rrggbb`. */
function luminance(color: string): number {
  const channel = (start: number) => {
    const value = Number.parseInt(color.slice(start, start + 2), 16) / 255
    return value <= 0.04045 ? value / 12.92 : ((value + 0.055) / 1.055) ** 2.4
  }
  return 0.2126 * channel(1) + 0.7152 * channel(3) + 0.0722 * channel(5)
}
