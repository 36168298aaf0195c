import { Refusal } from '../http/refusal.ts'
import type { Sender } from '../http/senders.ts'
import { readPublicJwk } from '../keys/foreign-key.ts'
import { thumbprintOf } from '../keys/signing-key.ts'
import { hashToken, secretsMatch } from '../secrets/digest.ts'
import type { Vault } from '../secrets/vault.ts'
import type { Database } from '../store/database.ts'
import type { SpentIds } from '../store/spent-ids.ts'
import { type Clock, DAY, MINUTE, SECOND } from '../time/clock.ts'
import {
  CLOCK_SKEW,
  decodeForeignJwt,
  type ForeignJwt,
  idProblem,
  shown,
  signatureProblem,
  textIn,
} from './foreign-jwt.ts'

const MAX_AGE = 5 * MINUTE
/** Okta's nonces are renewed daily and good for three days. The last is for a node that is ahead. */
const NONCE_AGES = [0, DAY, 2 * DAY, -CLOCK_SKEW]

interface ProvenRequest {
  method: string
  /** The public URL that was called, without its query. */
  url: string
  /** At a resource. There the token's hash stands in for a nonce, as at Okta. */
  accessToken?: string
  /** The key that this token is bound to. */
  boundKey?: string
  sender: Sender
}

interface Dependencies {
  database: Database
  spentIds: SpentIds
  vault: Vault
  clock: Clock
}

/** Proofs that a caller holds a key (RFC 9449). */
export class DpopProofs {
  readonly #deps: Dependencies

  constructor(deps: Dependencies) {
    this.#deps = deps
  }

  nonce(): string {
    return this.#nonceOf(0)
  }

  /** Derived from the day, so every node accepts it and none stores it. */
  #nonceOf(age: number): string {
    const day = Math.floor((this.#deps.clock.now() - age) / DAY)
    return this.#deps.vault.digest('dpop-nonce', String(day)).slice(0, 32)
  }

  /** RFC 9449 §4.3. Returns the thumbprint of the key. */
  async verify(proof: string | undefined, request: ProvenRequest): Promise<string> {
    if (proof === undefined) {
      // Okta's SDKs switch DPoP on when they read this text.
      throw new Refusal('invalid_dpop_proof', 'The DPoP proof JWT header is missing.', {
        fix: 'Send a proof in the DPoP header. A client with `dpop: true` always needs one.',
      })
    }
    const jwt = decodeForeignJwt(proof)
    if (jwt?.type !== 'dpop+jwt') throw invalid('There must be one proof, a JWT of type dpop+jwt.')
    const key = readPublicJwk(jwt.header.jwk)
    if ('problem' in key) throw invalid(`Its jwk is not good. ${key.problem}`)
    const problem = await signatureProblem(jwt, { keys: [{ ...key, kid: undefined }] })
    if (problem) throw invalid(problem)

    const now = this.#deps.clock.now()
    requireFit(jwt, request, now)
    // Before the jti, which Okta's guide leaves out of the proof that only fetches a nonce.
    if (request.accessToken === undefined) this.#requireNonce(jwt)
    const id = textIn(jwt.claims, 'jti')
    if (id === undefined || idProblem(jwt)) throw invalidClaim('jti', 'It is missing or too long.')

    const thumbprint = thumbprintOf(key.key)
    // Its caller refuses it. If it were stored, a token's thief could fill the owner's share.
    if (thumbprint !== (request.boundKey ?? thumbprint)) return thumbprint
    const expiresAt = now + 2 * MAX_AGE + CLOCK_SKEW
    const once = { kind: 'dpop-proof', issuer: thumbprint, id, expiresAt } as const
    const { database, spentIds } = this.#deps
    if (await database.write((tx) => spentIds.spend(tx, once, request.sender))) return thumbprint
    throw new Refusal('invalid_dpop_proof', 'The DPoP proof JWT has already been used.', {
      fix: 'Sign a proof with a new jti for each request.',
    })
  }

  #requireNonce({ claims }: ForeignJwt): void {
    const sent = textIn(claims, 'nonce') ?? ''
    if (NONCE_AGES.some((age) => secretsMatch(sent, this.#nonceOf(age)))) return
    throw new Refusal('use_dpop_nonce', 'Authorization server requires nonce in DPoP proof.', {
      fix: 'Repeat the request with the nonce from the DPoP-Nonce header.',
    })
  }
}

function requireFit({ claims }: ForeignJwt, request: ProvenRequest, now: number): void {
  const { method, url, accessToken } = request
  if (claims.htm !== method) throw invalidClaim('htm', `It is ${shown(claims.htm)}, not ${method}.`)

  const named = URL.parse(textIn(claims, 'htu') ?? '')
  const sent = named && named.origin + named.pathname
  if (sent !== url) throw invalidClaim('htu', `It is ${shown(sent ?? undefined)}, not ${url}.`)

  if (typeof claims.iat !== 'number' || Math.abs(now - claims.iat * SECOND) > MAX_AGE) {
    throw invalidClaim('iat', 'It must be within 5 minutes of now. Check the clocks.')
  }
  if (accessToken !== undefined && claims.ath !== hashToken(accessToken)) {
    throw invalidClaim('ath', 'It is not the hash of the access token.')
  }
}

function invalid(problem: string): Refusal {
  const cause = `The DPoP proof is not good. ${problem}`
  return new Refusal('invalid_dpop_proof', 'The DPoP proof JWT is invalid.', { cause })
}

function invalidClaim(name: string, problem: string): Refusal {
  const description = `'${name}' claim in the DPoP proof JWT is invalid.`
  return new Refusal('invalid_dpop_proof', description, { cause: `${description} ${problem}` })
}
