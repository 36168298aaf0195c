import { randomBytes } from 'node:crypto'

export interface Random {
  bytes(count: number): Buffer
}

export const systemRandom: Random = { bytes: (count) => randomBytes(count) }

/** 256 random bits as 43 base64url characters: the form of every code, token and cookie. */
export function randomToken(random: Random): string {
  return random.bytes(32).toString('base64url')
}
