import type { SentMessage } from './message.ts'

const KEPT = 200

/** Where messages go in development, in place of the outside world. */
export class Outbox {
  #messages: SentMessage[] = []

  add(message: SentMessage): void {
    this.#messages = [...this.#messages, message].slice(-KEPT)
  }

  /** The newest is last. */
  list(): readonly SentMessage[] {
    return this.#messages
  }

  clear(): void {
    this.#messages = []
  }
}
