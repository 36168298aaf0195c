import { z } from 'zod'
import { DAY, MINUTE } from '../../time/clock.ts'
import { duration, name, reporter, secureUrl } from './fields.ts'
import { jwks } from './keys.ts'

const pattern = z
  .union(
    [z.string().min(1).max(1024), z.number(), z.boolean()],
    'Must be a text or a list of texts.',
  )
  .transform(String)
const patterns = z
  .union([pattern, z.array(pattern).min(1)], 'Must be a text or a list of texts.')
  .transform((given) => [given].flat())

const allowance = z
  .strictObject({
    client: z.string().describe('The id of the client that may trade such tokens.'),
    claims: z
      .record(z.string(), patterns)
      .default({})
      .describe('Each claim must have this value, or one of these. A * stands for any text.'),
    loginClaim: name
      .optional()
      .describe("The claim that holds a user's login. Left out: the token is the client's own."),
  })
  .superRefine(({ claims, loginClaim }, context) => {
    // A CI provider signs tokens for all of its customers, and for any audience that they name.
    if (Object.entries(claims).some(narrows)) return
    const report = reporter(context)
    if (loginClaim === undefined) {
      report(['claims'], 'Name a claim that only your workload has, such as its sub.')
    } else if (!Object.hasOwn(claims, loginClaim)) {
      report(['claims'], `Say which values of ${loginClaim} it may vouch for. "*" is everybody.`)
    }
  })

function narrows([claim, values]: [string, string[]]): boolean {
  return claim !== 'iss' && claim !== 'aud' && values.every((text) => /[^*]/.test(text))
}

export const trustedIssuerDefinition = z
  .strictObject({
    name,
    issuer: name.describe('The `iss` of its tokens.'),
    jwks: jwks.optional(),
    jwksUri: secureUrl.optional().describe("With neither key, the issuer's discovery is read."),
    audience: name
      .optional()
      .describe('The `aud` of its tokens. Left out: our issuer or token endpoint.'),
    maxLifetime: duration(MINUTE, DAY)
      .prefault('1h')
      .describe('A token that expires further ahead is refused.'),
    reusable: z
      .boolean()
      .default(false)
      .describe('A token may be traded more than once, as one that is mounted in a pod must be.'),
    satisfiesMfa: z
      .boolean()
      .default(false)
      .describe('Its word counts as two factors, since it asks for them itself.'),
    allow: z.array(allowance).min(1).describe('Which clients may trade which of its tokens.'),
  })
  .superRefine(({ issuer, jwks, jwksUri }, context) => {
    const report = reporter(context)
    if (jwks && jwksUri) report(['jwksUri'], 'Give jwks or jwksUri, not both.')
    if (!jwks && !jwksUri && !secureUrl.safeParse(issuer).success) {
      report(['issuer'], 'Discovery needs an https URL here. Otherwise give jwks or jwksUri.')
    }
  })
