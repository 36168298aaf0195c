import { z } from 'zod'
import { name } from './fields.ts'

/** The keys that identity providers of every type have. */
export const providerFields = {
  id: z
    .string()
    .regex(/^[\w-]{1,64}$/, 'Must be 1 to 64 letters, digits, dashes or underscores.')
    .optional()
    .describe('The `idp` claim and parameter. Set it to keep an Okta id, or to change the name.'),
  name,
  logins: z
    .array(name)
    .min(1)
    .describe('The users that it may vouch for, such as "*@partner.example". "*" is everybody.'),
  satisfiesMfa: z
    .boolean()
    .default(false)
    .describe('Its word counts as two factors, since it asks for them itself.'),
}
