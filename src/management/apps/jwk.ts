import { z } from 'zod'
import { attributes, reporter } from '../../provisioning/definitions/fields.ts'
import type { JsonObject } from '../../store/json.ts'

/** By the length of a coordinate in base64url, which RFC 7518 §6.2.1.2 fixes for each curve. */
const CURVES = new Map([
  [43, 'P-256'],
  [64, 'P-384'],
  [88, 'P-521'],
])

/** The key alone, without what Okta keeps about it and the nulls that its SDKs send. */
export function bareJwk({
  id,
  status,
  created,
  lastUpdated,
  _links,
  ...jwk
}: JsonObject): JsonObject {
  return withCurve(Object.fromEntries(Object.entries(jwk).filter(([, value]) => value !== null)))
}

/** Okta's Terraform provider has no way to send `crv`. */
function withCurve(jwk: JsonObject): JsonObject {
  const crv = jwk.kty === 'EC' && typeof jwk.x === 'string' && CURVES.get(jwk.x.length)
  return crv ? { crv, ...jwk } : jwk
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
