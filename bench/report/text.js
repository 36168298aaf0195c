const MEASURES = {
  rate: { name: 'rate', heading: 'per second' },
  time: { name: 'time', heading: 'ms' },
  wait: { name: 'time', heading: 'µs each' },
  cpu: { name: 'CPU', heading: 'CPU µs each' },
  p99: { name: 'p99', heading: 'p99 ms' },
  memory: { name: 'memory', heading: 'memory MB' },
}

export function number(value) {
  const digits = value < 100 ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: 0 }
  return value.toLocaleString('en-US', digits)
}

function table(rows) {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)))
  const line = (row) => row.map((cell, column) => cell.padEnd(widths[column])).join('   ')
  return rows.map((row) => `  ${line(row)}`.trimEnd())
}

function spreadText({ median, least, most }) {
  return least === most ? number(median) : `${number(median)} (${number(least)}–${number(most)})`
}

function targetText({ measure, of, to, ratio, atLeast, atMost, isMet }) {
  const found = `${MEASURES[measure].name}, ${of} / ${to}: ${number(ratio)}`
  if (isMet === undefined) return found
  const bound = atLeast === undefined ? `at most ${atMost}` : `at least ${atLeast}`
  return `${found} (target ${bound}: ${isMet ? 'met' : 'MISSED'})`
}

export function comparisonText({ title, figures, targets }) {
  const measures = Object.keys(Object.values(figures)[0])
  const headings = ['', ...measures.map((measure) => MEASURES[measure].heading)]
  const rows = Object.entries(figures).map(([name, figure]) => [
    name,
    ...measures.map((measure) => spreadText(figure[measure])),
  ])
  const ratios = targets.map((target) => `  ${targetText(target)}`)
  return [title, ...table([headings, ...rows]), ...ratios].join('\n')
}

export function verdictsText({ comparisons, failures }) {
  const judged = comparisons
    .flatMap(({ title, targets }) => targets.map((target) => ({ title, ...target })))
    .filter(({ isMet }) => isMet !== undefined)
  const missed = judged.filter(({ isMet }) => !isMet)
  return [
    `${judged.length - missed.length} of ${judged.length} targets met.`,
    ...missed.map((target) => `  ${target.title}: ${targetText(target)}`),
    ...failures.map(({ scenario }) => `  ${scenario} failed, and has no figures.`),
  ].join('\n')
}
