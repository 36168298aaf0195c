import type { NewFactor } from '../../directory/factors.ts'
import { hashToken, secretsMatch } from '../../secrets/digest.ts'
import { type Random, randomText } from '../../secrets/random.ts'
import { type Authenticator, normalizeCode, wrongCode } from './authenticator.ts'

const COUNT = 10
/** No letters or digits that look alike. Twelve of these hold 58 bits. */
const ALPHABET = 'ABCDEFGHJKMNPQRTUVWXYZ2346789'

/** Stands in, once, for a factor that was lost. */
export const recoveryCode: Authenticator = {
  factorType: 'recovery',
  isGuessable: true,
  isOffered: () => true,

  async verify({ own, user }, { factors, queries }, answer) {
    const hash = hashToken(normalizeCode(answer))
    const [factor] = own.filter(({ secret }) => secretsMatch(secret, hash))
    if (factor && (await factors.spend(queries, factor))) return {}
    throw wrongCode(`The recovery code of ${user.login} is wrong, or was used before.`)
  },
}

/** The codes to show this once, and the factors to store. */
export function newRecoveryCodes(random: Random): { codes: string[]; factors: NewFactor[] } {
  const group = () => randomText(random, ALPHABET, 4)
  const codes = Array.from({ length: COUNT }, () => [group(), group(), group()].join('-'))
  const factors = codes.map((code, index) => {
    return {
      type: 'recovery',
      lookupKey: String(index),
      label: '',
      secret: hashToken(normalizeCode(code)),
    } as const
  })
  return { codes, factors }
}
