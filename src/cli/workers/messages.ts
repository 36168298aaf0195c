/** The variable that makes a process a worker. It holds an `Assignment` as JSON. */
export const ASSIGNMENT = 'GRANTOR_WORKER_ASSIGNMENT'

export interface Assignment {
  place: number
  port: number
  /** Only the very first worker applies the config file, which may be outdated later on. */
  isFirst: boolean
}

/** Both ways: the primary passes a question on to the other workers, and their answers back. */
export type Message =
  | { kind: 'ready' }
  | { kind: 'question'; id: number; topic: string; question: unknown }
  | { kind: 'answers'; id: number; answers: unknown[] }

interface Channel {
  send(message: Message, done: () => void): unknown
}

/** A process that has gone is noticed by its exit, so a failure to reach it needs no handling. */
export function send(channel: Channel, message: Message): void {
  channel.send(message, () => {})
}

/** The questions that one side has put and that are still open. */
export class OpenQuestions {
  readonly #open = new Map<number, (answers: unknown[]) => void>()
  #lastId = 0

  constructor(private readonly patience: number) {}

  async ask(channel: Channel, topic: string, question: unknown): Promise<unknown[]> {
    const id = ++this.#lastId
    const timer = setTimeout(() => this.settle(id, []), this.patience).unref()
    const answers = await new Promise<unknown[]>((resolve) => {
      this.#open.set(id, resolve)
      send(channel, { kind: 'question', id, topic, question })
    })
    clearTimeout(timer)
    return answers
  }

  settle(id: number, answers: unknown[]): void {
    this.#open.get(id)?.(answers)
    this.#open.delete(id)
  }
}
