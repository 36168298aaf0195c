const ascending = (values) => Float64Array.from(values).sort()

export function percentile(values, share) {
  return ascending(values)[Math.ceil(values.length * share) - 1]
}

export function spreadOf(values) {
  const sorted = ascending(values)
  const middle = (sorted.length - 1) / 2
  const median = (sorted[Math.floor(middle)] + sorted[Math.ceil(middle)]) / 2
  return { median, least: sorted[0], most: sorted.at(-1) }
}
