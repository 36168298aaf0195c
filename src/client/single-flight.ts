/** Callers who ask for the same key while its task is running share that task's outcome. */
export class SingleFlight<Result> {
  readonly #running = new Map<string, Promise<Result>>()

  run(key: string, task: () => Promise<Result>): Promise<Result> {
    const running = this.#running.get(key) ?? task().finally(() => this.#running.delete(key))
    this.#running.set(key, running)
    return running
  }

  /** Waits for the key's task, if there is one. Its failure belongs to those who ran it. */
  async settled(key: string): Promise<void> {
    await Promise.allSettled([this.#running.get(key)])
  }
}
