import { z } from 'zod'
import { statuses } from '../api/lifecycle.ts'
import { closed, notImplemented, only } from '../api/shapes.ts'

// Okta's identity provider as it is sent. Any member may decide who gets in, so none is skipped.

export const OKTA_TYPES = ['OIDC', 'GOOGLE', 'MICROSOFT', 'GITHUB', 'SAML2'] as const

/** The config file's keys that Okta's object has no member for. */
export const OWN_KEYS = [
  ...['logins', 'satisfiesMfa', 'clients', 'tenant', 'url', 'subject', 'clientAuthentication'],
  ...[
    'ownCallback',
    'showButton',
    'assumeFresh',
    'linkByEmail',
    'emailVerified',
    'profile',
    'groups',
  ],
]

const text = z.string().max(2048).nullish()
const ids = z.array(z.string()).max(100).nullish()
const onOrOff = z.boolean().nullish()
const action = z.enum(['AUTO', 'DISABLED'])
const endpoint = closed({ url: text, binding: text }).nullish()
const leftAsItIs = closed({ action: only('NONE') }).nullish()
const signed = <Shape extends z.ZodRawShape>(shape: Shape) =>
  closed({ signature: closed(shape).nullish(), digest: text }).nullish()

const protocol = closed({
  type: z.enum(['OIDC', 'OAUTH2', 'SAML2']),
  issuer: endpoint,
  scopes: z.array(z.string()).max(100).nullish(),
  endpoints: closed({
    authorization: endpoint,
    token: endpoint,
    userInfo: endpoint,
    jwks: endpoint,
    sso: closed({ url: text, binding: text, destination: text }).nullish(),
    acs: closed({ binding: text, type: text }).nullish(),
  }).nullish(),
  credentials: closed({
    client: closed({ client_id: text, client_secret: text, pkce_required: onOrOff }).nullish(),
    trust: closed({ issuer: text, audience: text, kid: text, additionalKids: ids }).nullish(),
  }),
  algorithms: closed({
    request: signed({ algorithm: text, scope: text }),
    response: signed({ algorithm: only('SHA-256'), scope: only('ANY', 'ASSERTION', 'TOKEN') }),
  }).nullish(),
  settings: closed({ nameFormat: text, honorPersistentNameId: onOrOff }).nullish(),
  relayState: closed({ format: text }).nullish(),
})

const policy = closed({
  provisioning: closed({
    action,
    profileMaster: onOrOff,
    groups: closed({
      action: only('NONE', 'ASSIGN', 'SYNC'),
      assignments: ids,
      filter: ids,
      sourceAttributeName: text,
    }).nullish(),
    conditions: closed({ deprovisioned: leftAsItIs, suspended: leftAsItIs }).nullish(),
  }),
  accountLink: closed({ action }),
  subject: closed({
    userNameTemplate: closed({ template: z.string() }),
    filter: text,
    matchType: only('USERNAME'),
  }),
  maxClockSkew: z
    .int()
    .min(0)
    .multipleOf(1000, 'Must be whole seconds, in milliseconds.')
    .nullish(),
})

export const providerBody = z.object({
  type: z.enum(OKTA_TYPES, `Grantor implements only ${OKTA_TYPES.join(', ')}.`),
  name: z.string(),
  status: statuses.shown.nullish(),
  issuerMode: only('ORG_URL', 'CUSTOM_URL', 'DYNAMIC'),
  protocol,
  policy,
  properties: notImplemented(),
  grantor: z
    .partialRecord(z.enum(OWN_KEYS), z.unknown())
    .nullish()
    .describe('Keys of the config file. One that is left out stays as it is, and null resets it.'),
})

export type ProviderBody = z.output<typeof providerBody>
