import { decodeJwt, decodeProtectedHeader } from 'jose'
import { LRUCache } from 'lru-cache'
import { isText } from '../../client/checks.ts'
import { quote, VerificationError } from '../errors.ts'
import type { Settings } from '../options.ts'
import type { KeySet, Keys } from '../provider/keys.ts'
import { isNumber, type JsonObject } from '../values.ts'
import { checkAudience, checkIssuer } from './claims.ts'
import { checkJwtKind } from './kind.ts'
import { toVerifiedToken, type VerifiedToken } from './verified-token.ts'

const LONGEST_TOKEN = 64 * 1024
const VISIBLE_ASCII = /^[!-~]+$/
/** Never `none`, and never an HMAC, whose secret could be a public key (RFC 8725 §2.1). */
export const ALGORITHMS = ['ES', 'PS', 'RS']
  .flatMap((family) => [256, 384, 512].map((bits) => family + bits))
  .concat('Ed25519', 'EdDSA')
const CACHED_TOKENS = 10_000
const CACHED_CHARACTERS = 10_000_000

/** An access token for this API that the provider signed. It may have expired or been revoked. */
export interface SignedToken {
  verified: VerifiedToken
  kid: string | undefined
  exp: number
  keySet: KeySet
}

/** Makes the checks whose outcome only a change of keys can alter, once for each token. */
export class JwtReader {
  readonly #settings: Settings
  readonly #keys: Keys
  readonly #known = new LRUCache<string, SignedToken>({
    max: CACHED_TOKENS,
    maxSize: CACHED_CHARACTERS,
    sizeCalculation: (_, token) => token.length,
  })

  constructor(settings: Settings, keys: Keys) {
    this.#settings = settings
    this.#keys = keys
  }

  /** Resolves to nothing for an opaque token. */
  async read(token: string): Promise<SignedToken | undefined> {
    const known = this.#known.get(token)
    if (known && known.keySet === (await this.#keys.current())) return known

    const jwt = decode(token)
    if (!jwt) return undefined
    const signed = await this.#verify(token, jwt.header, jwt.claims)
    this.#known.set(token, signed)
    return signed
  }

  async #verify(token: string, header: JsonObject, claims: JsonObject): Promise<SignedToken> {
    const { alg, kid } = readHeader(header)
    // Before the signature, so that another issuer's token gets its true cause and costs no fetch.
    checkIssuer(claims, this.#settings)
    const keySet = await this.#keys.verify(token, { alg, kid })

    const shape = checkJwtKind(header.typ, claims)
    checkAudience(claims, this.#settings)
    const { exp } = claims
    if (!isNumber(exp)) throw malformed('The token has no expiry time.')
    return { verified: toVerifiedToken(claims, shape), kid, exp, keySet }
  }
}

function decode(token: string): { header: JsonObject; claims: JsonObject } | undefined {
  if (token.length > LONGEST_TOKEN) throw malformed('The token is longer than 64 KiB.')
  if (!VISIBLE_ASCII.test(token)) {
    throw malformed("The token has a space or a stray character. Pass it without 'Bearer'.")
  }
  try {
    return { claims: decodeJwt(token), header: decodeProtectedHeader(token) }
  } catch {
    return undefined
  }
}

/** Keys come from the provider alone, so `jwk`, `jku` and `x5u` are never read. */
function readHeader({ alg, kid, crit }: JsonObject) {
  if (!isText(alg) || !ALGORITHMS.includes(alg)) {
    const message = `The token's algorithm is ${quote(alg)}, and only public-key ones are accepted.`
    throw new VerificationError('unsupported_algorithm', message)
  }
  // RFC 7515 §4.1.11
  if (crit !== undefined) throw malformed('The token needs an extension that is not supported.')
  if (kid !== undefined && !isText(kid)) throw malformed("The token's key id is not a string.")
  return { alg, kid }
}

function malformed(message: string): VerificationError {
  return new VerificationError('malformed_token', message)
}
