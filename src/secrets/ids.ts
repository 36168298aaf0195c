import { createHash } from 'node:crypto'
import { SECOND } from '../time/clock.ts'
import type { Random } from './random.ts'

/** Okta's prefix and total length for each kind of id. */
const ID_SHAPES = {
  organization: ['00o', 20],
  user: ['00u', 20],
  userRole: ['ra1', 20],
  userType: ['oty', 20],
  group: ['00g', 20],
  consent: ['oag', 20],
  client: ['0oa', 20],
  server: ['aus', 20],
  claim: ['ocl', 20],
  clientSecret: ['ocs', 20],
  clientKey: ['pks', 20],
  clientScope: ['oag', 20],
  clientRole: ['ra1', 20],
  policy: ['00p', 20],
  rule: ['0pr', 20],
  scope: ['scp', 20],
  hook: ['cal', 20],
  identityProvider: ['0oa', 20],
  mapping: ['prm', 20],
  factor: ['ost', 20],
  delivery: ['dlv', 20],
  trustedOrigin: ['tos', 20],
  trustedIssuer: ['tis', 20],
  apiToken: ['00T', 20],
  grant: ['oar', 20],
  clientEpoch: ['oep', 20],
  session: ['102', 25],
  request: ['oae', 25],
} as const

export type IdKind = keyof typeof ID_SHAPES

const ALPHABET = '0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz'
const TIME_DIGITS = 5

function spell(kind: IdKind, bytes: Buffer): string {
  const [prefix, length] = ID_SHAPES[kind]
  const codes: number[] = []
  for (let place = 0; place < length - prefix.length; place += 1) {
    codes.push(ALPHABET.charCodeAt(bytes.readUInt8(place) % ALPHABET.length))
  }
  return prefix + String.fromCharCode(...codes)
}

export function randomId(kind: IdKind, random: Random): string {
  return spell(kind, random.bytes(ID_SHAPES[kind][1]))
}

/**
 * Begins with the second of its making, which comes round again after 29 years. Rows that are made
 * together then share the pages of an index, and a commit writes fewer.
 */
export function orderedId(kind: IdKind, now: number, random: Random): string {
  const bytes = random.bytes(ID_SHAPES[kind][1])
  for (let place = 0; place < TIME_DIGITS; place += 1) {
    const unit = SECOND * ALPHABET.length ** (TIME_DIGITS - 1 - place)
    bytes[place] = Math.floor(now / unit) % ALPHABET.length
  }
  return spell(kind, bytes)
}

/** The same id for the same names, on every node and in every run. */
export function idFromNames(kind: IdKind, ...names: string[]): string {
  return spell(kind, createHash('sha256').update(JSON.stringify(names)).digest())
}

/** Chooses the id of a new user, group or organization. */
export type IdSource = (kind: IdKind, name: string) => string
