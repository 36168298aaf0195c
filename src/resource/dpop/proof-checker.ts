import { createHash } from 'node:crypto'
import { VerificationError } from '../errors.ts'
import type { Settings } from '../options.ts'
import type { ProvenPresentation } from '../presentation.ts'
import { Nonces } from './nonces.ts'
import type { DpopSettings } from './options.ts'
import { invalidProof, type Proof, readProof } from './proof.ts'
import { checkTarget } from './target.ts'
import { UsedProofs } from './used-proofs.ts'

const PROOF_LIFETIME_SECONDS = 60

/** RFC 9449 §7.1: whether the sender of a token holds the key that it is bound to. */
export class ProofChecker {
  readonly #settings: Settings
  readonly #publicUrls: URL[]
  readonly #nonces?: Nonces
  readonly #used: UsedProofs
  /** A request may pass several guards, and that is no replay. */
  readonly #accepted = new WeakMap<object, { token: string; proof: string }>()

  constructor(settings: Settings, dpop: DpopSettings) {
    this.#settings = settings
    this.#publicUrls = dpop.publicUrls
    this.#nonces = dpop.nonceSecret === undefined ? undefined : new Nonces(dpop.nonceSecret)
    this.#used = new UsedProofs(settings, dpop)
  }

  /** Resolves to the nonce for the caller's next proof, if there is a newer one. */
  async check(
    token: string,
    thumbprint: string,
    { proof: text, request, carrier }: ProvenPresentation,
  ): Promise<string | undefined> {
    const earlier = carrier && this.#accepted.get(carrier)
    if (earlier?.token === token && earlier.proof === text) return undefined

    const proof = await readProof(text, thumbprint)
    checkTarget(proof.claims, request, this.#publicUrls)
    if (proof.claims.ath !== createHash('sha256').update(token).digest('base64url')) {
      throw invalidProof("must have this access token's hash in ath.")
    }
    const time = this.#settings.now() / 1000
    // §4.3, check 11: a nonce dates the proof by our own clock, so the caller's may be wrong.
    const secondsLeft = this.#nonces
      ? checkNonce(proof, time, this.#nonces)
      : checkAge(proof, time, this.#settings.clockTolerance)
    await this.#used.spend(proof, secondsLeft)

    if (carrier) this.#accepted.set(carrier, { token, proof: text })
    const nonce = this.#nonces?.at(time)
    return nonce === proof.claims.nonce ? undefined : nonce
  }
}

/** Returns for how many more seconds the proof is young enough, as `checkAge` does. */
function checkNonce({ claims }: Proof, time: number, nonces: Nonces): number {
  const secondsLeft = nonces.secondsLeft(claims.nonce, time)
  if (secondsLeft > 0) return secondsLeft
  const message = 'The DPoP proof must have the nonce from the DPoP-Nonce header.'
  throw new VerificationError('use_dpop_nonce', message, { nonce: nonces.at(time) })
}

function checkAge({ iat }: Proof, time: number, tolerance: number): number {
  const age = time - iat
  const secondsLeft = PROOF_LIFETIME_SECONDS + tolerance - age
  if (secondsLeft > 0 && age >= -tolerance) return secondsLeft
  const distance = `${Math.round(Math.abs(age))} s ${age < 0 ? 'ahead of' : 'behind'}`
  throw invalidProof(`has an iat ${distance} this API's clock.`)
}
