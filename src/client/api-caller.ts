import { asksForNonce, Proofs } from './dpop.ts'
import type { HeldTokens } from './tokens.ts'

/** A request to an API, less its credentials. */
export interface ApiCall {
  url: string
  method: string
  /** False if its body can be sent only once. */
  isRepeatable: boolean
  send(credentials: Record<string, string>): Promise<Response>
}

/** Presents access tokens to APIs, as RFC 6750 §2.1 or RFC 9449 §7 says. */
export class ApiCaller {
  readonly #proofs: Proofs

  constructor(now: () => number) {
    this.#proofs = new Proofs(now)
  }

  async call(call: ApiCall, tokens: HeldTokens): Promise<Response> {
    const response = await this.#send(call, tokens)
    if (!tokens.dpopKey || !asksForNonce(response) || !call.isRepeatable) return response
    await response.body?.cancel()
    return this.#send(call, tokens)
  }

  async #send({ url, method, send }: ApiCall, { accessToken, dpopKey }: HeldTokens) {
    if (!dpopKey) return send({ authorization: `Bearer ${accessToken}` })
    const dpop = await this.#proofs.sign(dpopKey, { method, url, accessToken })
    const response = await send({ authorization: `DPoP ${accessToken}`, dpop })
    this.#proofs.noteNonce(url, response)
    return response
  }
}
