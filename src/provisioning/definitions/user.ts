import { z } from 'zod'
import { readPhoneNumber } from '../../directory/addresses.ts'
import { attributes, name, plainId, reporter, secret } from './fields.ts'

const PHONE_HINT = 'Must be a number with its country code, in quotes, such as "+1 415 555 0100".'

const ARGON2ID_HASH = /^\$argon2id\$v=19\$m=\d{1,7},t=\d{1,2},p=\d{1,2}(\$[A-Za-z\d+/]{11,128}){2}$/

export const userDefinition = z
  .strictObject({
    id: plainId
      .optional()
      .describe("The user's `sub` in ID tokens. Set it to keep an Okta id, or to change a login."),
    login: name.describe(
      'Typed to sign in, whatever its case and accents. With an @, it is the default email.',
    ),
    password: secret.optional().describe('Without one, the user needs another way to sign in.'),
    passwordHash: z
      .string()
      .regex(ARGON2ID_HASH, 'Must be an Argon2id hash, as `grantor export` writes them.')
      .optional()
      .describe('In place of `password`: its Argon2id hash, as `grantor export` writes it.'),
    status: z
      .enum(['active', 'suspended'])
      .default('active')
      .describe('A suspended user cannot sign in, and their sessions and tokens end.'),
    profile: attributes
      .default({})
      .describe("Okta's profile attributes, such as firstName and lastName, and any of your own."),
    emailVerified: z.boolean().default(true).describe('The value of the `email_verified` claim.'),
    groups: z.array(name).default([]).describe('A group exists once it is named.'),
    admin: z
      .boolean()
      .default(false)
      .describe('May use the admin console and the management API. No group gives this right.'),
    totpSecret: z
      .string()
      .regex(/^[A-Za-z2-7 ]{16,}=*$/, 'Must be at least 16 base32 characters.')
      .transform((text) => text.replaceAll(/[ =]/g, '').toUpperCase())
      .refine((text) => text.length >= 16, 'Must be at least 16 base32 characters.')
      .optional()
      .describe("The key of the user's authenticator app, in base32."),
    otpEmail: z
      .boolean()
      .default(false)
      .describe('Codes sent to their address are a second factor.'),
    otpPhone: z
      .string({ error: PHONE_HINT })
      .refine((text) => readPhoneNumber(text) !== undefined, PHONE_HINT)
      .transform((text) => readPhoneNumber(text))
      .optional()
      .describe('Codes sent to this number, by text or call, are a second factor.'),
  })
  .superRefine((user, context) => {
    if (user.password !== undefined && user.passwordHash !== undefined) {
      reporter(context)(['passwordHash'], 'Give password or passwordHash, not both.')
    }
    if ('login' in user.profile && user.profile.login !== user.login) {
      reporter(context)(['profile', 'login'], "Must be left out, or equal the user's login.")
    }
  })

export type UserConfig = z.input<typeof userDefinition>
export type UserDefinition = z.output<typeof userDefinition>
