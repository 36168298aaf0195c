import { z } from 'zod'
import { attributes, reporter } from '../../provisioning/definitions/fields.ts'
import type { JsonObject } from '../../store/json.ts'

/** The key alone, without what Okta keeps about it and the nulls that its SDKs send. */
export function bareJwk({
  id,
  status,
  created,
  lastUpdated,
  _links,
  ...jwk
}: JsonObject): JsonObject {
  return Object.fromEntries(Object.entries(jwk).filter(([, value]) => value !== null))
}

const activeJwk = attributes
  .refine(
    ({ status }) => (status ?? 'ACTIVE') === 'ACTIVE',
    'List only active keys here. The others are under credentials/jwks.',
  )
  .transform(bareJwk)

export const sentJwks = z.object({
  keys: z
    .array(activeJwk)
    .superRefine((keys, context) => {
      // RFC 7517 §4.5
      const kids = keys.map(({ kid }) => kid).filter((kid) => kid !== undefined)
      if (new Set(kids).size < kids.length) reporter(context)([], 'Each key needs its own kid.')
    })
    .nullish(),
})
