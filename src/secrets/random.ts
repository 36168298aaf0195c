import { randomBytes } from 'node:crypto'

export interface Random {
  bytes(count: number): Buffer
}

const BLOCK_BYTES = 4096

let block = Buffer.alloc(0)
let used = 0

/** Draws a block at a time, as `randomUUID` does: a call to OpenSSL costs more than its bytes. */
export const systemRandom: Random = {
  bytes(count) {
    if (used + count > block.length) {
      block = randomBytes(Math.max(count, BLOCK_BYTES))
      used = 0
    }
    used += count
    return block.subarray(used - count, used)
  },
}

/** 256 random bits as 43 base64url characters: the form of every code, token and cookie. */
export function randomToken(random: Random): string {
  return random.bytes(32).toString('base64url')
}

/** For codes that people type. Each character is equally likely. */
export function randomText(random: Random, alphabet: string, length: number): string {
  // Bytes past the last whole alphabet would make its first characters likelier.
  const unbiased = 256 - (256 % alphabet.length)
  let text = ''
  while (text.length < length) {
    const byte = random.bytes(1).readUInt8()
    if (byte < unbiased) text += alphabet.charAt(byte % alphabet.length)
  }
  return text
}
