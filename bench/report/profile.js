function nameOf({ functionName, url, lineNumber }) {
  const file = url.replace(/^.*\/node_modules\/|^.*\/(?=dist\/)/, '')
  return `${functionName || '(anonymous)'}  ${file && `${file}:${lineNumber + 1}`}`.trimEnd()
}

/** V8 gives an addon's functions one name for all, so native code is told apart by its caller. */
function namesById(nodes) {
  const callers = new Map(
    nodes.flatMap(({ callFrame, children = [] }) => children.map((id) => [id, callFrame])),
  )
  return new Map(
    nodes.map(({ id, callFrame }) => {
      const caller = !callFrame.url && callers.get(id)
      return [id, nameOf(callFrame) + (caller?.url ? ` (native), from ${nameOf(caller)}` : '')]
    }),
  )
}

/** The functions of a V8 CPU profile with the most self time, as shares of the time not idle. */
export function busiestFunctions({ nodes, samples, timeDeltas }, count = 25) {
  const names = namesById(nodes)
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
