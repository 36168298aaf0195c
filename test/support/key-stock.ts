import { generateKey } from '../../src/keys/signing-key.ts'

const IN_STOCK = 12
const stock = []
let next = 0

/**
 * Real keys for one empty database. An RSA key takes a fifth of a second to make, so servers take
 * turns with a dozen; one server never gets the same key twice.
 */
export function keysFromStock() {
  const taken = new Set()
  return (algorithm) => {
    const place = next++ % IN_STOCK
    if (algorithm !== 'RS256' || taken.has(place)) return generateKey(algorithm)
    taken.add(place)
    stock[place] ??= generateKey(algorithm)
    return stock[place]
  }
}
