import { z } from 'zod'
import { hashToken } from '../../secrets/digest.ts'
import { DAY } from '../../time/clock.ts'
import { duration, FIVE_YEARS, reporter } from './fields.ts'

const SHORTEST_TOKEN = 32
const HASHED = /^sha256:[\w-]{43}$/

/** How an initial access token is stored. A file may give it in this form too. */
export function hashInitialToken(token: string): string {
  return `sha256:${hashToken(token)}`
}

const initialToken = z
  .string()
  .regex(
    new RegExp(`^[!-~]{${SHORTEST_TOKEN},1024}$`),
    `Must be ${SHORTEST_TOKEN} or more ASCII characters, without spaces.`,
  )
  .transform((token) => (HASHED.test(token) ? token : hashInitialToken(token)))

/** RFC 8707 §2 */
export const resourceDefinition = z
  .string()
  .max(2048)
  .refine(
    (uri) => URL.canParse(uri) && /^[!-~]+$/.test(uri) && !/#|^localhost:/i.test(uri),
    'Must be an absolute URI without a fragment, such as https://api.example/mcp.',
  )

export const selfRegistrationDefinition = z
  .strictObject({
    scopes: z.array(z.string()).min(1).describe('All that such a client may ask for.'),
    endpoint: z
      .enum(['closed', 'open', 'token'])
      .default('closed')
      .describe('Who may register a client: nobody, anybody, or who has an initial access token.'),
    initialAccessTokens: z
      .array(initialToken)
      .max(100)
      .default([])
      .describe('Secrets that you hand out. Only their hashes are stored.'),
    metadataDocuments: z
      .boolean()
      .default(false)
      .describe("A client's id may be the https URL of a document that describes it."),
    maxClients: z
      .int()
      .min(1)
      .max(100_000)
      .default(1000)
      .describe('How many such clients the server holds.'),
    unusedLifetime: duration(DAY, FIVE_YEARS)
      .prefault('90d')
      .describe('A client is removed this long after its last token.'),
  })
  .superRefine(({ endpoint, initialAccessTokens }, context) => {
    if (endpoint !== 'token' || initialAccessTokens.length > 0) return
    reporter(context)(['initialAccessTokens'], '`endpoint: token` needs at least one.')
  })
