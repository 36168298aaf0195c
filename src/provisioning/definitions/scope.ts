import { z } from 'zod'
import { description, name, partId } from './fields.ts'

const scopeName = z
  .string()
  // RFC 6749 §3.3
  .regex(
    /^[\x21\x23-\x5b\x5d-\x7e]{1,255}$/,
    'Must be ASCII without spaces, quotes or backslashes.',
  )
  .refine((text) => !/^(\*|okta|okta[.:].*)$/.test(text), 'This scope name is reserved.')
  .refine((text) => !(text.includes('<') && text.includes('>')), 'Must not hold both < and >.')

export const scopeDefinition = z
  .strictObject({
    id: partId,
    name: scopeName.describe('A built-in name, such as email, adjusts that scope.'),
    displayName: name.optional().describe('What the consent page calls it.'),
    description: description.describe('Shown under the display name.'),
    consent: z
      .enum(['implicit', 'required', 'flexible'])
      .default('implicit')
      .describe('`flexible` is `required`, but client credentials may have the scope too.'),
    optional: z.boolean().default(false).describe('The user may untick it on the consent page.'),
    default: z.boolean().default(false).describe('Given to a request that names no scope.'),
    publish: z.boolean().default(false).describe('Listed in the discovery documents.'),
  })
  .refine((scope) => !(scope.name === 'openid' && scope.optional), {
    path: ['optional'],
    error: 'openid cannot be optional.',
  })

export type ScopeConfig = z.input<typeof scopeDefinition>
