import type { EcdsaSigner } from '../keys/ecdsa.ts'
import type { generateKey } from '../keys/signing-key.ts'
import type { Logger } from '../logging/logger.ts'
import type { Network } from '../outbound/guarded-connector.ts'
import type { PasswordCost } from '../secrets/passwords.ts'
import type { Random } from '../secrets/random.ts'
import type { DatabaseLocation } from '../store/database.ts'
import type { Clock } from '../time/clock.ts'

export interface ServiceOptions {
  /** The public URL, without a trailing slash. Every issuer and link is built from it. */
  url: string
  location: DatabaseLocation
  secret: string
  /** `secret` and the next one, as they are now. Without it, a rotation can't be followed. */
  readSecrets?: () => Promise<string[]>
  logger: Logger
  development?: boolean
  /** Leaves the schema alone, for commands that only look. */
  readOnly?: boolean
  /** False where the paths of the management API and the console belong to the app that Grantor runs in. */
  management?: boolean
  /** The `SSWS` token that management calls may use. */
  apiToken?: string
  /** False turns the rate limits off, as `development` does. */
  limitsRates?: boolean
  /** How many requests may be under way at once. */
  maxRequests?: number
  network?: Network
  clock?: Clock
  random?: Random
  generateKey?: typeof generateKey
  ecdsaSigner?: EcdsaSigner
  passwordCost?: PasswordCost
}
