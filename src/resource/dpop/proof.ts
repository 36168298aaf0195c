import {
  calculateJwkThumbprint,
  compactVerify,
  decodeJwt,
  decodeProtectedHeader,
  EmbeddedJWK,
} from 'jose'
import { isRecord, isText } from '../../client/checks.ts'
import { quote, VerificationError } from '../errors.ts'
import { ALGORITHMS } from '../tokens/jwt-reader.ts'
import { isNumber, type JsonObject } from '../values.ts'

const LONGEST_PROOF = 8 * 1024
const PROOF_TYPE = /^(application\/)?dpop\+jwt$/i
/** RFC 7518 §6 */
const PRIVATE_MEMBERS = ['d', 'p', 'q', 'dp', 'dq', 'qi', 'oth', 'k']

/** A well-formed proof that the token's key signed. It may be old, or for another request. */
export interface Proof {
  thumbprint: string
  jti: string
  iat: number
  claims: JsonObject
}

/** `problem` completes "The DPoP proof ...". */
export function invalidProof(problem: string): VerificationError {
  return new VerificationError('invalid_dpop_proof', `The DPoP proof ${problem}`)
}

/** RFC 9449 §4.3, the checks 1 to 7 and the key of 12. */
export async function readProof(text: string, thumbprint: string): Promise<Proof> {
  const { header, claims } = decode(text)
  const jwk = readHeader(header)
  const ofProof = await calculateJwkThumbprint(jwk).catch(() => {
    throw invalidProof('has an incomplete key in jwk.')
  })
  // Before the signature, so that no work is done with a key of a stranger's choosing.
  if (ofProof !== thumbprint) {
    const message = 'The token is bound to another key than that of the DPoP proof.'
    throw new VerificationError('wrong_dpop_key', message)
  }
  await compactVerify(text, EmbeddedJWK).catch(() => {
    throw invalidProof('has a signature that does not verify with its key.')
  })

  const { jti, iat } = claims
  if (!isText(jti)) throw invalidProof('has no jti.')
  if (!isNumber(iat)) throw invalidProof('has no number in iat.')
  return { thumbprint, jti, iat, claims }
}

function decode(text: string): { header: JsonObject; claims: JsonObject } {
  if (text === '') throw invalidProof('is missing. Send it in the DPoP header.')
  if (text.length > LONGEST_PROOF) throw invalidProof('is longer than 8 KiB.')
  // Repeated headers arrive joined by commas.
  if (text.includes(',')) throw invalidProof('must come in one DPoP header, and alone.')
  try {
    return { header: decodeProtectedHeader(text), claims: decodeJwt(text) }
  } catch {
    throw invalidProof('is not a JWT.')
  }
}

function readHeader({ typ, alg, crit, jwk }: JsonObject): JsonObject {
  if (!isText(typ) || !PROOF_TYPE.test(typ)) {
    throw invalidProof(`must have the typ 'dpop+jwt', and its typ is ${quote(typ)}.`)
  }
  if (!isText(alg) || !ALGORITHMS.includes(alg)) {
    throw invalidProof(`must have a public-key algorithm, and its alg is ${quote(alg)}.`)
  }
  if (crit !== undefined) throw invalidProof('needs an extension that is not supported.')
  if (!isRecord(jwk)) throw invalidProof('has no key in jwk.')
  if (PRIVATE_MEMBERS.some((name) => name in jwk)) throw invalidProof('has a private key in jwk.')
  return jwk
}
