import { decodeJwt, decodeProtectedHeader } from 'jose'
import { type JsonObject, nestsDeeperThan } from '../store/json.ts'
import { SECOND } from '../time/clock.ts'

const MAX_DEPTH = 64
const TIME_CLAIMS = ['exp', 'iat', 'nbf', 'auth_time', 'updated_at']

export interface DecodedJwt {
  header: JsonObject
  claims: JsonObject
}

/** A token without what gets copied along: quotes, a header's name, and a terminal's line breaks. */
export function cleanToken(pasted: string): string {
  const unquoted = (text: string) => text.replace(/^(["'])(.*)\1,?$/s, '$2')
  const bare = unquoted(pasted.trim()).replace(/^(authorization:\s*)?(bearer|dpop)\s+/i, '')
  return unquoted(bare).replaceAll(/\s/g, '')
}

/** Believes nothing: the signature is not checked. */
export function decodeToken(token: string): DecodedJwt | undefined {
  try {
    const header = decodeProtectedHeader(token) as JsonObject
    const decoded = { header, claims: decodeJwt<JsonObject>(token) }
    return nestsDeeperThan(decoded, MAX_DEPTH) ? undefined : decoded
  } catch {
    return undefined
  }
}

/** RFC 7516 §7.1 */
export function isEncrypted(token: string): boolean {
  return /^eyJ[\w-]+(\.[\w-]*){4}$/.test(token)
}

/** RFC 9449 §6.1 */
export function isBound(token: string): boolean {
  return decodeToken(token)?.claims.cnf !== undefined
}

/** The date that a claim stands for, if it is a time. */
export function dateOfClaim(name: string, value: unknown): string | undefined {
  if (!TIME_CLAIMS.includes(name) || typeof value !== 'number') return undefined
  const date = new Date(value * SECOND)
  if (Number.isNaN(date.getTime())) return undefined
  return date.toISOString().replace(/T(.*)\.\d+Z/, ' $1 UTC')
}
