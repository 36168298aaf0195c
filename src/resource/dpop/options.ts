import { demand, isRecord, isText } from '../../client/checks.ts'
import { demandKnownOptions, parseUrl } from '../misuse.ts'
import { asList } from '../values.ts'
import type { ReplayStore } from './replay-store.ts'

const SHORTEST_SECRET = 32

export interface DpopOptions {
  /**
   * Where callers reach this API, with any path that a proxy cuts off. Proofs must name it.
   * It is never taken from the Host header, which the sender of a stolen proof could choose.
   */
  publicUrl: string | readonly string[]
  /** Refuses bearer tokens. */
  required?: boolean
  /** Turns nonces on. 32 characters or more, and the same in each process of this API. */
  nonceSecret?: string
  /** Remembers used proofs for several processes. The default is this process's memory. */
  replayStore?: ReplayStore
  /** How many proofs that memory holds before it refuses. The default is 250,000. */
  maxProofs?: number
}

const NAMES: (keyof DpopOptions)[] = [
  'publicUrl',
  'required',
  'nonceSecret',
  'replayStore',
  'maxProofs',
]

export type DpopSettings = ReturnType<typeof readDpopOptions>

export function readDpopOptions(options: DpopOptions) {
  demand(isRecord(options), 'dpop must be an object, such as { publicUrl }.')
  demandKnownOptions(options, NAMES)
  const { required = false, nonceSecret }: DpopOptions = options
  const publicUrls = asList(options.publicUrl).map((url) => parseUrl('dpop.publicUrl', url))
  demand(publicUrls.length > 0, 'dpop.publicUrl must be the URL at which callers reach this API.')
  demand(typeof required === 'boolean', 'dpop.required must be true or false.')
  // Given as `undefined` it is misuse too, lest an unset variable turn nonces off.
  demand(
    !('nonceSecret' in options) || (isText(nonceSecret) && nonceSecret.length >= SHORTEST_SECRET),
    `dpop.nonceSecret must be a string of ${SHORTEST_SECRET} characters or more.`,
  )
  return { publicUrls, required, nonceSecret, ...readStore(options) }
}

function readStore({ replayStore, maxProofs }: DpopOptions) {
  demand(
    replayStore === undefined || typeof replayStore?.add === 'function',
    'dpop.replayStore must be an object with the method add.',
  )
  demand(
    maxProofs === undefined || (Number.isInteger(maxProofs) && maxProofs > 0 && !replayStore),
    'dpop.maxProofs must be a whole number above 0, and does not apply to your own replayStore.',
  )
  return { replayStore, maxProofs: maxProofs ?? 250_000 }
}
