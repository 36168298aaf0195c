import { z } from 'zod'
import { condition, name } from './fields.ts'

const domain = z
  .string()
  .max(253)
  .regex(
    /^[A-Za-z0-9-]+(\.[A-Za-z0-9-]+)+$/,
    'Must be a domain such as example.com, in ASCII, without an @ or a wildcard.',
  )
  .toLowerCase()

export const passwordResetDefinition = z
  .strictObject({
    enabled: z.boolean().default(true),
    requireNonEmailFactor: z
      .boolean()
      .default(false)
      .describe(
        'Users who have or need a second factor must show one besides email, or their mailbox would give both.',
      ),
  })
  .describe('Users who forgot their password get a link by email, if `delivery.email` is set.')

export const registrationDefinition = z
  .strictObject({
    enabled: z.boolean().default(false),
    domains: condition(domain).describe('Only addresses at exactly these. Left out: any address.'),
    groups: z.array(name).default([]).describe('The groups that a new user joins.'),
  })
  .describe('People make their own accounts, after proving their email address.')
