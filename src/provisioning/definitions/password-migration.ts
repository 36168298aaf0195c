import { z } from 'zod'
import { secureUrl } from './fields.ts'

export const passwordMigrationDefinition = z
  .strictObject({
    oktaUrl: secureUrl
      .refine(
        (text) => /^[a-z]+:\/\/[^/?#]+\/?$/i.test(text),
        'Must be the URL of the org without a path, such as https://example.okta.com.',
      )
      .transform((text) => new URL(text).origin)
      .describe('The org that the users came from, such as https://example.okta.com.'),
  })
  .describe("Users who are marked for it have their password checked once by Okta's org.")
