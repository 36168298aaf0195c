import { z } from 'zod'
import { readPublicJwk } from '../../keys/foreign-key.ts'
import { MAX_KEYS } from '../../keys/foreign-keys.ts'
import { attributes, reporter } from './fields.ts'

export const publicJwk = attributes.superRefine((jwk, context) => {
  const key = readPublicJwk(jwk)
  if ('problem' in key) reporter(context)([], key.problem)
})

export const jwks = z
  .strictObject({
    keys: z
      .array(publicJwk)
      .min(1, 'Must not be empty.')
      .max(MAX_KEYS, `Must have at most ${MAX_KEYS} keys.`),
  })
  .describe('Public keys, as a JSON Web Key Set.')
