import { z } from 'zod'
import { FACTOR_METHODS } from '../directory/factor-methods.ts'
import { nameKey } from '../directory/names.ts'
import { isHostEntry } from '../outbound/reach.ts'
import { clientDefinition } from '../provisioning/definitions/client.ts'
import { deliveryDefinition } from '../provisioning/definitions/delivery.ts'
import { duration, name, uniqueBy } from '../provisioning/definitions/fields.ts'
import { listedGroupDefinition } from '../provisioning/definitions/group.ts'
import { hookDefinition } from '../provisioning/definitions/hook.ts'
import { identityProviderDefinition } from '../provisioning/definitions/identity-provider.ts'
import { rateLimitsDefinition, storeLimitsDefinition } from '../provisioning/definitions/limits.ts'
import { passwordMigrationDefinition } from '../provisioning/definitions/password-migration.ts'
import {
  passwordResetDefinition,
  registrationDefinition,
} from '../provisioning/definitions/self-service.ts'
import { orgServerDefinition, serverDefinition } from '../provisioning/definitions/server.ts'
import { trustedIssuerDefinition } from '../provisioning/definitions/trusted-issuer.ts'
import { trustedOriginDefinition } from '../provisioning/definitions/trusted-origin.ts'
import { userDefinition } from '../provisioning/definitions/user.ts'
import { DEFAULT_SETTINGS } from '../registry/installation.ts'
import { DAY, HOUR, SECOND } from '../time/clock.ts'
import { formatDuration } from '../time/duration.ts'

const { organization, sessions, audit } = DEFAULT_SETTINGS

const COLOR_HINT = 'Must be a colour such as "#2f5bd7", in quotes.'

export const configSchema = z.strictObject({
  $schema: z.string().optional().describe('For editors of JSON files. Grantor ignores it.'),
  organization: z
    .strictObject({
      name: name.default(organization.name).describe('What users see on the hosted pages.'),
      logo: z
        .string()
        .min(1)
        .optional()
        .describe(
          "An https URL, or the path of an SVG, PNG, JPEG, WebP or GIF from this file's folder. Left out: the name's initial.",
        ),
      color: z
        .string({ error: COLOR_HINT })
        .regex(/^#([0-9a-fA-F]{3}){1,2}$/, COLOR_HINT)
        .transform((color) => color.replace(/^#(.)(.)(.)$/, '#$1$1$2$2$3$3'))
        .default(organization.color)
        .describe(
          `Of buttons and other accents. Their text is black or white, whichever reads better. Left out: "${organization.color}".`,
        ),
    })
    .prefault({})
    .describe('How the hosted pages look.'),
  sessions: z
    .strictObject({
      lifetime: duration(SECOND, 365 * DAY)
        .prefault(formatDuration(sessions.lifetime))
        .describe('Counted from the sign-in, however often the session is used.'),
      idleTimeout: duration(SECOND, 365 * DAY)
        .prefault(formatDuration(sessions.idleTimeout))
        .describe('A session that is not used for this long ends.'),
    })
    .prefault({})
    .describe('How long a browser stays signed in.'),
  passwords: z
    .strictObject({
      minLength: z
        .int()
        .min(8)
        .max(64)
        .default(DEFAULT_SETTINGS.passwords.minLength)
        .describe('In characters, from 8 to 64.'),
    })
    .prefault({})
    .describe('For passwords that users choose. Those in this file are not checked.'),
  audit: z
    .strictObject({
      retention: duration(HOUR, 3650 * DAY)
        .prefault(formatDuration(audit.retention))
        .describe('How long events are kept.'),
      maxAnonymousEvents: z
        .int()
        .min(1)
        .default(audit.maxAnonymousEvents)
        .describe('How many failures of callers who proved nothing are kept.'),
    })
    .prefault({}),
  rateLimits: rateLimitsDefinition.prefault({}),
  storeLimits: storeLimitsDefinition.prefault({}),
  secondFactor: z
    .strictObject({
      requiredFor: z
        .array(name)
        .default([])
        .describe('Groups, such as Everyone, whose users must set up a second factor.'),
      requiredForAdministrators: z
        .boolean()
        .optional()
        .describe('Left out: true, except under `grantor dev` and in test servers.'),
      authenticators: z
        .array(z.enum(FACTOR_METHODS))
        .default([...FACTOR_METHODS])
        .describe('Those that may be used. One whose channel is not set up is never offered.'),
    })
    .prefault({}),
  passwordReset: passwordResetDefinition.prefault({}),
  passwordMigration: passwordMigrationDefinition.optional(),
  registration: registrationDefinition.prefault({}),
  delivery: deliveryDefinition.optional().describe('How codes and links reach users.'),
  outbound: z
    .strictObject({
      allow: z
        .array(z.string().refine(isHostEntry, 'Must be a host name, an address or a CIDR range.'))
        .default([])
        .describe("Private hosts that a client's jwksUri and backchannelLogoutUri may reach."),
    })
    .prefault({}),
  groups: z
    .array(listedGroupDefinition)
    .superRefine(uniqueBy('name', nameKey))
    .superRefine(uniqueBy('id'))
    .default([])
    .describe('A group exists once it is named. List it to give it an id, or before it has users.'),
  users: z
    .array(userDefinition)
    .superRefine(uniqueBy('login', nameKey))
    .superRefine(uniqueBy('id'))
    .default([]),
  clients: z.array(clientDefinition).superRefine(uniqueBy('id')).default([]),
  hooks: z
    .array(hookDefinition)
    .superRefine(uniqueBy('id'))
    .superRefine(uniqueBy('name'))
    .default([]),
  trustedOrigins: z
    .array(trustedOriginDefinition)
    .superRefine(uniqueBy('id'))
    .superRefine(uniqueBy('origin'))
    .superRefine(uniqueBy('name'))
    .default([]),
  trustedIssuers: z
    .array(trustedIssuerDefinition)
    .superRefine(uniqueBy('name'))
    .superRefine(uniqueBy('issuer'))
    .default([])
    .describe('Whose JWTs can be traded for tokens.'),
  identityProviders: z
    .array(identityProviderDefinition)
    .superRefine(uniqueBy('id'))
    .superRefine(uniqueBy('name'))
    .superRefine(uniqueBy('issuer'))
    .default([]),
  orgServer: orgServerDefinition.prefault({}),
  authorizationServers: z
    .array(serverDefinition)
    .superRefine(uniqueBy('id'))
    .default([])
    .describe('The server `default` exists even when it is not listed.'),
})

export type ConfigInput = z.input<typeof configSchema>
export type ConfigData = z.output<typeof configSchema>
