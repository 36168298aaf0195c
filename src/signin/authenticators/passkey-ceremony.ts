import type { AuthenticationResponseJSON, RegistrationResponseJSON } from '@simplewebauthn/server'
import { z } from 'zod'
import { strangerAt } from '../../http/senders.ts'
import type { Origin } from '../../http/trace.ts'
import { secretsMatch } from '../../secrets/digest.ts'
import { randomToken } from '../../secrets/random.ts'
import { parseJsonObject } from '../../store/json.ts'
import { MINUTE } from '../../time/clock.ts'
import { type Tools, WrongAnswer } from './authenticator.ts'

// What passes between a page and the server in WebAuthn, before anything is verified.

const LIFETIME = 15 * MINUTE

/** The sign-in that a ceremony belongs to. */
export interface Ceremony {
  token: string
  now: number
}

/** A ceremony whose answer has come. */
export type Answered = Ceremony & { origin: Origin }

const base64url = z.string().regex(/^[\w-]+$/)
const credential = { id: base64url.max(1400), type: z.literal('public-key') }

const assertionSchema = z.object({
  ...credential,
  response: z.object({
    clientDataJSON: base64url,
    authenticatorData: base64url,
    signature: base64url,
    userHandle: base64url.optional(),
  }),
})
const attestationSchema = z.object({
  ...credential,
  response: z.object({ clientDataJSON: base64url, attestationObject: base64url }),
})

export function readAssertion(answer: string): AuthenticationResponseJSON {
  return read(assertionSchema, answer)
}

export function readAttestation(answer: string): RegistrationResponseJSON {
  return read(attestationSchema, answer)
}

function read<Sent extends { id: string }>(schema: z.ZodType<Sent>, answer: string) {
  const { data } = schema.safeParse(parseJsonObject(answer))
  if (!data) throw badPasskey('What the page sent is not a WebAuthn credential.')
  return { ...data, rawId: data.id, clientExtensionResults: {} }
}

/** It vouches for itself, so showing a page stores nothing. */
export function newChallenge(
  { token, now }: Ceremony,
  { vault, random }: Pick<Tools, 'vault' | 'random'>,
): string {
  const stated = `${now + LIFETIME}.${randomToken(random)}`
  const digest = vault.digest('passkey-challenge', token, stated)
  return Buffer.from(`${stated}.${digest}`).toString('base64url')
}

/** Whether we made it for this sign-in, a short while ago, and it has not been answered before. */
export async function spendChallenge(
  { token, now, origin }: Answered,
  { vault, queries, spentIds }: Tools,
  challenge: unknown,
) {
  const text = Buffer.from(String(challenge), 'base64url').toString()
  const [expiry = '', id = '', digest = ''] = text.split('.')
  const isOurs = secretsMatch(digest, vault.digest('passkey-challenge', token, `${expiry}.${id}`))
  if (!isOurs || Number(expiry) <= now) return false
  const expiresAt = Number(expiry) + MINUTE
  const once = { kind: 'passkey-challenge', issuer: '', id, expiresAt } as const
  // No signature has been checked yet.
  return spentIds.spend(queries, once, strangerAt(origin))
}

export function badPasskey(cause: string): WrongAnswer {
  return new WrongAnswer(
    'wrong',
    'That passkey did not work. Try again, or choose another way.',
    cause,
  )
}
