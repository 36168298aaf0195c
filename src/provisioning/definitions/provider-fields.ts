import { z } from 'zod'
import { compilePattern } from '../../policy/expression/index.ts'
import { MINUTE } from '../../time/clock.ts'
import { compiled } from './claim.ts'
import { attributes, duration, name, plainId, status } from './fields.ts'

/** The keys that identity providers of every type have. */
export const providerFields = {
  id: plainId
    .optional()
    .describe('The `idp` claim and parameter. Set it to keep an Okta id, or to change the name.'),
  name,
  status: status.describe('Nobody can sign in through an inactive provider.'),
  logins: z
    .array(name)
    .min(1)
    .describe('The users that it may vouch for, such as "*@partner.example". "*" is everybody.'),
  loginPattern: compiled(compilePattern)
    .optional()
    .describe('A regular expression that the whole login must match too.'),
  satisfiesMfa: z
    .boolean()
    .default(false)
    .describe('Its word counts as two factors, since it asks for them itself.'),
  maxClockSkew: duration(0, 10 * MINUTE)
    .optional()
    .describe('How far its clock may be off. Left out: 30s, or 1m for SAML.'),
  cosmetic: attributes
    .optional()
    .describe("Members of Okta's object that have no effect. The management API gives them back."),
}
