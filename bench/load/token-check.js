import { createRemoteJWKSet, jwtVerify } from 'jose'
import { API_SCOPE, AUDIENCE } from '../cast.js'

const VERIFIED_IN_A_ROUND = 100
/** The end of a signature tells tokens apart, and is quicker to hash than a whole one. */
const TELLING_LENGTH = 24

/** Sees every answer of a round. Signatures wait until the clock has stopped. */
export class TokenCheck {
  #seen = new Set()
  #sample = []

  add(issued) {
    const ending = issued.tokens.access_token.slice(-TELLING_LENGTH)
    if (this.#seen.has(ending)) throw new Error('An access token was handed out twice.')
    // Reservoir sampling: each answer is as likely to be verified as any other.
    const count = this.#seen.size
    const place = count < VERIFIED_IN_A_ROUND ? count : Math.floor(Math.random() * (count + 1))
    if (place < VERIFIED_IN_A_ROUND) this.#sample[place] = issued
    this.#seen.add(ending)
  }

  async verifySample() {
    const keySets = new Map()
    for (const issued of this.#sample) {
      const { site } = issued
      if (!keySets.has(site)) keySets.set(site, createRemoteJWKSet(new URL(site.keysUrl)))
      await verify(issued, keySets.get(site))
    }
  }
}

async function verify({ site, client, tokens }, keys) {
  const demands = { issuer: site.issuer, algorithms: [site.algorithm], requiredClaims: ['exp'] }
  const { payload } = await jwtVerify(tokens.access_token, keys, { ...demands, audience: AUDIENCE })
  const scopes = payload.scp ?? payload.scope?.split(' ') ?? []
  const clientId = payload.cid ?? payload.client_id ?? payload.azp
  if (!scopes.includes(API_SCOPE) || clientId !== client.id) {
    throw new Error(`An access token is not what was asked for: ${JSON.stringify(payload)}`)
  }
  if (tokens.id_token) await jwtVerify(tokens.id_token, keys, { ...demands, audience: client.id })
}
