import cluster, { type Worker } from 'node:cluster'
import type { Siblings, Topics } from '../../server/siblings.ts'
import { SECOND } from '../../time/clock.ts'
import { ASSIGNMENT, type Assignment, type Message, OpenQuestions, send } from './messages.ts'

/** Longer than the primary waits for any one worker. */
const PATIENCE = 2 * SECOND

/** A worker's side of its channel to the primary. */
export class WorkerLink implements Siblings {
  readonly place: number
  readonly #questions = new OpenQuestions(PATIENCE)
  readonly #responders = new Map<string, (question: never) => Promise<unknown>>()

  private constructor(
    private readonly self: Worker,
    readonly assignment: Assignment,
  ) {
    this.place = assignment.place
    self.on('message', (message: Message) => {
      if (message.kind === 'answers') this.#questions.settle(message.id, message.answers)
      if (message.kind === 'question') void this.#respond(message)
    })
  }

  /** Nothing, unless `serve --workers` started this process. */
  static find(): WorkerLink | undefined {
    const assignment = process.env[ASSIGNMENT]
    if (!cluster.worker || !assignment) return undefined
    return new WorkerLink(cluster.worker, JSON.parse(assignment))
  }

  ask<Topic extends keyof Topics>(topic: Topic, question: Topics[Topic]['question']) {
    return this.#questions.ask(this.self, topic, question) as Promise<Topics[Topic]['answer'][]>
  }

  answer(topic: keyof Topics, respond: (question: never) => Promise<unknown>): void {
    this.#responders.set(topic, respond)
  }

  reportReady(): void {
    send(this.self, { kind: 'ready' })
  }

  /** The open channel would keep the process alive. */
  close(): void {
    this.self.disconnect()
  }

  async #respond({ id, topic, question }: Message & { kind: 'question' }): Promise<void> {
    const answering = this.#responders.get(topic)?.(question as never)
    const answers = await answering?.then(
      (answer) => [answer],
      () => [],
    )
    send(this.self, { kind: 'answers', id, answers: answers ?? [] })
  }
}
