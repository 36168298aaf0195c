import { createRequire } from 'node:module'
import { dirname, join } from 'node:path'
import { Worker } from 'node:worker_threads'
import type { Logger } from '../logging/logger.ts'
import { type SigningJob, signEcdsa } from './ecdsa.ts'

/** Handing over fewer signatures costs more than making them. */
const SMALLEST_BATCH = 4
/** The thread begins on these while the next are drafted. */
const LARGEST_BATCH = 8

interface Order {
  job: SigningJob
  resolve(signature: string): void
  reject(error: unknown): void
}

/**
 * Takes ECDSA signatures to another core, in batches. The thread starts only when there is a crowd.
 * Until it is up, for a few requests, and for good once it has failed, they are made in place.
 */
export class SigningThread {
  readonly #logger: Logger
  #wasStarted = false
  #ready: Worker | undefined
  #gathering: Order[] = []
  readonly #sent: Order[][] = []

  constructor(logger: Logger) {
    this.#logger = logger
  }

  sign(job: SigningJob): Promise<string> {
    return new Promise((resolve, reject) => {
      // After the requests that are running now have come this far.
      if (this.#gathering.length === 0) process.nextTick(() => this.#dispatch())
      this.#gathering.push({ job, resolve, reject })
      if (this.#gathering.length === LARGEST_BATCH) this.#dispatch()
    })
  }

  #dispatch(): void {
    const batch = this.#gathering
    this.#gathering = []
    if (batch.length === LARGEST_BATCH && !this.#wasStarted) this.#start()
    const worker = batch.length >= SMALLEST_BATCH ? this.#ready : undefined
    if (!worker) return void batch.forEach(signInPlace)

    worker.postMessage(batch.map(({ job }) => job))
    this.#sent.push(batch)
    // The process may end while the thread is idle, but not while somebody waits for it.
    worker.ref()
  }

  #start(): void {
    this.#wasStarted = true
    const report = (error: unknown) => this.#logger.error('The signing thread failed', error)
    try {
      this.#watch(newWorker().on('error', report))
    } catch (error) {
      report(error)
    }
  }

  #watch(worker: Worker): void {
    worker.on('online', () => {
      this.#ready = worker
    })
    worker.on('message', (signatures: string[]) => {
      const batch = this.#sent.shift()
      for (const [place, signature] of signatures.entries()) batch?.[place]?.resolve(signature)
      if (this.#sent.length === 0) worker.unref()
    })
    worker.on('exit', () => {
      this.#ready = undefined
      this.#sent.splice(0).flat().forEach(signInPlace)
    })
    // Last, since a new listener would make it keep the process alive again.
    worker.unref()
  }
}

function newWorker(): Worker {
  const root = dirname(createRequire(import.meta.url).resolve('grantor/package.json'))
  return new Worker(join(root, 'dist/signing-thread.cjs'), {
    execArgv: [],
    resourceLimits: { maxYoungGenerationSizeMb: 1 },
  })
}

function signInPlace({ job, resolve, reject }: Order): void {
  try {
    resolve(signEcdsa(job))
  } catch (error) {
    reject(error)
  }
}
