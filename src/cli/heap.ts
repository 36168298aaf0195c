import { setFlagsFromString } from 'node:v8'

const GROWTH_FLAG = /--heap[-_]growing[-_]percent/
const GROWTH_PERCENT = 25

/**
 * V8 lets a heap grow to four times what is alive before it collects. Under load that is mostly
 * audit events that have long been written. A flag of the operator's own is left as it is.
 */
export function keepHeapSmall(): void {
  if (process.execArgv.some((flag) => GROWTH_FLAG.test(flag))) return
  setFlagsFromString(`--heap-growing-percent=${GROWTH_PERCENT}`)
}
