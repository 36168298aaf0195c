function nameOf({ functionName, url, lineNumber }) {
  const file = url.replace(/^.*\/node_modules\/|^.*\/(?=dist\/)/, '')
  return `${functionName || '(anonymous)'}  ${file && `${file}:${lineNumber + 1}`}`.trimEnd()
}

/** The functions of a V8 CPU profile with the most self time, as shares of the time not idle. */
export function busiestFunctions({ nodes, samples, timeDeltas }, count = 25) {
  const names = new Map(nodes.map(({ id, callFrame }) => [id, nameOf(callFrame)]))
  const times = new Map()
  for (const [index, id] of samples.entries()) {
    const name = names.get(id)
    times.set(name, (times.get(name) ?? 0) + (timeDeltas[index + 1] ?? 0))
  }
  times.delete('(idle)')

  const busy = [...times.values()].reduce((sum, time) => sum + time, 0)
  return [...times]
    .sort(([, left], [, right]) => right - left)
    .slice(0, count)
    .map(([name, time]) => `${((100 * time) / busy).toFixed(1).padStart(6)}%  ${name}`)
    .join('\n')
}
