import { generateKey } from './signing-key.ts'

/**
 * Begins an RSA key now, on another thread, while the rest of a server gets ready. The function that
 * it returns gives that key out once, and makes every other one when it is asked for.
 */
export function generatorWithHeadStart(): typeof generateKey {
  const early = generateKey('RS256')
  // Whoever takes the key hears of a failure, and nobody may ever take it.
  early.catch(() => {})
  let isTaken = false
  return (algorithm) => {
    if (isTaken || algorithm !== 'RS256') return generateKey(algorithm)
    isTaken = true
    return early
  }
}
