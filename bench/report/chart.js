import { GRANTOR } from '../scenarios/names.js'
import { number } from './text.js'

const WIDTH = 720
const MARGIN = 16
const BAR_START = 130
const LONGEST_BAR = 500
const ROW = 22
const BAR_HEIGHT = 14
const COLORS = { ours: '#2f5bd7', others: '#aab2bf', text: '#1c2330' }

const escaped = (text) => text.replaceAll('&', '&amp;').replaceAll('<', '&lt;')

function text(x, y, content, attributes = '') {
  return `<text x="${x}" y="${y + BAR_HEIGHT - 2}"${attributes}>${escaped(content)}</text>`
}

function bar(y, name, { median, least, most }, fullRate) {
  const x = (rate) => BAR_START + Math.round((LONGEST_BAR * rate) / fullRate)
  const fill = name === GRANTOR ? COLORS.ours : COLORS.others
  const size = `width="${x(median) - BAR_START}" height="${BAR_HEIGHT}"`
  return [
    text(BAR_START - 8, y, name, ' text-anchor="end"'),
    `<rect x="${BAR_START}" y="${y}" ${size} fill="${fill}"/>`,
    `<path d="M${x(least)} ${y + BAR_HEIGHT / 2}H${x(most)}" stroke="${COLORS.text}"/>`,
    text(x(most) + 8, y, number(median)),
  ].join('')
}

/** A group's rows, each a function of its height on the page. Each group has a scale of its own. */
function rowsOf({ title, figures }) {
  const rates = Object.entries(figures).map(([name, { rate }]) => ({ name, rate }))
  if (rates.length < 2 || !rates[0].rate) return []
  const fullRate = Math.max(...rates.map(({ rate }) => rate.most))
  return [
    (y) => text(MARGIN, y + 2, title, ' font-weight="600"'),
    ...rates.map((entrant) => (y) => bar(y, entrant.name, entrant.rate, fullRate)),
    () => '',
  ]
}

/** The rates of every comparison that has some, as SVG. */
export function chart({ comparisons }) {
  const caption = 'Per second. A bar is the median of the rounds, and a line is their range.'
  const rows = [...comparisons.flatMap(rowsOf), (y) => text(MARGIN, y, caption)]
  const size = `width="${WIDTH}" height="${rows.length * ROW + 2 * MARGIN}"`
  const style = `font-family="system-ui, sans-serif" font-size="13" fill="${COLORS.text}"`
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" ${size} ${style} role="img">`,
    '<title>Rates, side by side</title>',
    `<rect ${size} fill="#fff"/>`,
    ...rows.map((draw, index) => draw(MARGIN + index * ROW)).filter(Boolean),
    '</svg>\n',
  ].join('\n')
}
