/**
 * Resolves at Ctrl+C or SIGTERM. The listeners stay, since npm passes on a signal that the terminal
 * has already sent, and the second must not cut the shutdown short.
 */
export function untilStopped(): Promise<void> {
  return new Promise((resolve) => {
    process.on('SIGINT', () => resolve())
    process.on('SIGTERM', () => resolve())
  })
}
