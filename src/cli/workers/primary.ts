import cluster, { type Worker } from 'node:cluster'
import type { Readable } from 'node:stream'
import type { DestinationStream } from 'pino'
import type { Logger } from '../../logging/logger.ts'
import { OperatorError } from '../../logging/operator-error.ts'
import { SECOND } from '../../time/clock.ts'
import { ASSIGNMENT, type Assignment, type Message, OpenQuestions, send } from './messages.ts'

/** Before a worker that could not even start is tried again. */
const RETRY_PAUSE = SECOND
const STOP_LIMIT = 15 * SECOND
const PATIENCE = SECOND

interface Options {
  count: number
  port: number
  logger: Logger
  output: DestinationStream
}

/** Keeps workers running behind one port, and is the only writer of their log. It serves nothing. */
export class Primary {
  readonly #options: Options
  /** Each worker that lives, and its end. */
  readonly #workers = new Map<Worker, Promise<unknown>>()
  readonly #ready = new Set<Worker>()
  readonly #questions = new OpenQuestions(PATIENCE)
  #state: 'starting' | 'running' | 'stopping' = 'starting'

  constructor(options: Options) {
    this.#options = options
    // JSON has no NaN, which a metric may be.
    cluster.setupPrimary({ stdio: ['ignore', 'pipe', 'inherit', 'ipc'], serialization: 'advanced' })
  }

  /** The first starts alone, so that a mistake in the setup is reported once. */
  async start(): Promise<void> {
    const others = Array.from({ length: this.#options.count - 1 }, (_, index) => index + 2)
    for (const places of [[1], others]) {
      const started = await Promise.all(places.map((place) => this.#fork(place, place === 1)))
      if (this.#state === 'stopping') return
      if (started.includes(false)) throw new OperatorError('A worker could not start.')
    }
    this.#state = 'running'
  }

  /** Resolves with whether each worker has finished its work. */
  async stop(): Promise<boolean> {
    this.#state = 'stopping'
    const signal = (name: NodeJS.Signals) => {
      for (const worker of this.#workers.keys()) worker.process.kill(name)
    }
    let isInTime = true
    const deadline = setTimeout(() => {
      isInTime = false
      signal('SIGKILL')
    }, STOP_LIMIT)
    signal('SIGTERM')
    await Promise.all(this.#workers.values())
    clearTimeout(deadline)
    return isInTime
  }

  /** Resolves with whether the worker got ready. */
  #fork(place: number, isFirst = false): Promise<boolean> {
    const { port, output, logger } = this.#options
    const assignment: Assignment = { place, port, isFirst }
    const worker = cluster.fork({ [ASSIGNMENT]: JSON.stringify(assignment) })
    if (worker.process.stdout) copyLines(worker.process.stdout, output)
    worker.on('error', (error) => logger.warn(`Worker ${place} is out of reach: ${error.message}`))

    return new Promise((resolve) => {
      worker.on('message', (message: Message) => {
        if (message.kind === 'question') void this.#passOn(worker, message)
        if (message.kind === 'answers') this.#questions.settle(message.id, message.answers)
        if (message.kind !== 'ready') return
        this.#ready.add(worker)
        logger.info(`Worker ${place} is ready, as process ${worker.process.pid}.`)
        resolve(true)
      })
      // Not 'exit', which may come before its last lines.
      const ended = new Promise<void>((end) => {
        worker.process.once('close', (code, signal) => {
          this.#replace(worker, place, signal ?? `exit code ${code}`)
          resolve(false)
          end()
        })
      })
      this.#workers.set(worker, ended)
    })
  }

  #replace(worker: Worker, place: number, reason: string): void {
    this.#workers.delete(worker)
    const wasReady = this.#ready.delete(worker)
    if (this.#state === 'stopping' || (this.#state === 'starting' && !wasReady)) return
    this.#options.logger.error(`Worker ${place} has ended, and is replaced`, reason)
    const forkAgain = () => this.#state !== 'stopping' && this.#fork(place)
    setTimeout(forkAgain, wasReady ? 0 : RETRY_PAUSE)
  }

  async #passOn(asker: Worker, { id, topic, question }: Message & { kind: 'question' }) {
    const others = [...this.#ready].filter((worker) => worker !== asker)
    const asking = others.map((worker) => this.#questions.ask(worker, topic, question))
    send(asker, { kind: 'answers', id, answers: (await Promise.all(asking)).flat() })
  }
}

/** Only whole lines, so that those of two workers can't mix. Half a line of a dead one is dropped. */
function copyLines(source: Readable, output: DestinationStream): void {
  let rest = ''
  source.setEncoding('utf8').on('data', (chunk: string) => {
    const text = rest + chunk
    const end = text.lastIndexOf('\n') + 1
    rest = text.slice(end)
    if (end > 0) output.write(text.slice(0, end))
  })
}
