import { inject } from 'vitest'
import { generateKey } from '../../src/keys/signing-key.ts'

let turn = 0

/** Real keys for one empty database. Servers take turns, and none gets the same key twice. */
export function keysFromStock() {
  const stock = inject('rsaKeys')
  const taken = new Set()
  return async (algorithm) => {
    if (algorithm !== 'RS256' || taken.size === stock.length) return generateKey(algorithm)
    while (taken.has(turn)) turn = (turn + 1) % stock.length
    const key = stock[turn]
    taken.add(turn)
    turn = (turn + 1) % stock.length
    return key
  }
}
