import { createHash } from 'node:crypto'
import { quote, VerificationError } from '../errors.ts'
import type { Settings } from '../options.ts'
import type { DpopSettings } from './options.ts'
import { invalidProof, type Proof } from './proof.ts'
import { MemoryReplayStore, type ReplayStore } from './replay-store.ts'

/** A process whose clock is behind ours accepts a proof for longer than we do. */
const SHARED_MARGIN_SECONDS = 60

/** Lets each proof count once. Without a plain answer from the store, none counts. */
export class UsedProofs {
  readonly #settings: Settings
  readonly #store: ReplayStore
  readonly #margin: number

  constructor(settings: Settings, { replayStore, maxProofs }: DpopSettings) {
    this.#settings = settings
    this.#store = replayStore ?? new MemoryReplayStore(maxProofs, settings.now)
    this.#margin = replayStore ? SHARED_MARGIN_SECONDS : 0
  }

  /** `secondsLeft` is how much longer the proof would pass the other checks. */
  async spend({ thumbprint, jti }: Proof, secondsLeft: number): Promise<void> {
    // With the key in it, no caller can use up another's ids. Hashed, each has the same size.
    const id = createHash('sha256').update(`${thumbprint}.${jti}`).digest('base64url')
    if (await this.#add(id, Math.ceil(secondsLeft) + this.#margin)) return
    throw invalidProof('has been used before. Make one for each request.')
  }

  async #add(id: string, seconds: number): Promise<boolean> {
    const { timeoutMs, report } = this.#settings
    try {
      const isNew = await within(timeoutMs, this.#store.add(id, seconds))
      if (typeof isNew === 'boolean') return isNew
      throw new Error('add must give true or false')
    } catch (cause) {
      const reason = quote(cause instanceof Error ? cause.message : String(cause))
      const message = `The store of used DPoP proofs failed: ${reason}.`
      const error = new VerificationError('replay_store_unavailable', message, { cause })
      report(error)
      throw error
    }
  }
}

function within<T>(timeoutMs: number, answer: T | Promise<T>): Promise<T> {
  let timer: NodeJS.Timeout
  const timeout = new Promise<never>((_, reject) => {
    timer = setTimeout(() => reject(new Error(`no answer within ${timeoutMs} ms`)), timeoutMs)
  })
  return Promise.race([answer, timeout]).finally(() => clearTimeout(timer))
}
