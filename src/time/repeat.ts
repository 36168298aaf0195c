export interface Repeating {
  /** Resolves once a run that is under way has ended. */
  stop(): Promise<void>
}

/** Runs background work with a pause between runs. It never keeps the process alive. */
export function repeat(
  pause: number,
  work: () => Promise<void>,
  onError: (error: unknown) => void,
): Repeating {
  let running: Promise<void> | undefined
  const timer = setInterval(() => {
    running ??= work()
      .catch(onError)
      .finally(() => {
        running = undefined
      })
  }, pause).unref()

  return {
    async stop() {
      clearInterval(timer)
      await running
    },
  }
}
