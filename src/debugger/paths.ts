export const DEBUGGER_PATHS = {
  home: '/',
  runs: '/dev/debugger/runs',
  choose: '/dev/debugger/choose',
  inspect: '/dev/debugger/inspect',
  outbox: '/dev/outbox',
  /** The hosted home page, which gives up its place. */
  hostedHome: '/dev/home',
}

export function runPath(id: string): string {
  return `${DEBUGGER_PATHS.runs}/${id}`
}
