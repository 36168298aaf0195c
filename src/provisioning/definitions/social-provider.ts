import { z } from 'zod'
import { compileMapping } from '../../policy/expression/index.ts'
import type { SocialProvider } from '../../registry/identity-providers.ts'
import { compiled } from './claim.ts'
import { name, secret, secureUrl } from './fields.ts'
import { providerFields } from './provider-fields.ts'

const GITHUB = 'https://github.com'
const OPENID_SCOPES = ['openid', 'profile', 'email']
const OPENID_PROFILE = {
  email: 'idpuser.email',
  firstName: 'idpuser.given_name',
  lastName: 'idpuser.family_name',
  displayName: 'idpuser.name',
}

const mapping = compiled(compileMapping)
const issuer = secureUrl.refine((text) => !/[?#]/.test(text), 'Must have no query or fragment.')
const origin = issuer.transform((text) => text.replace(/\/$/, ''))
const scope = z.string().regex(/^[\x21\x23-\x5b\x5d-\x7e]+$/, 'Must be one scope, with no spaces.')
const domain = z
  .string()
  .regex(/^[A-Za-z\d-]+(\.[A-Za-z\d-]+)*$/, 'Must be a domain, such as example.com.')
  .transform((text) => text.toLowerCase())

/** How a provider's users arrive, and what becomes of their accounts. */
const accountKeys = {
  ownCallback: z.boolean().default(false).describe('Its redirect URI ends in its id.'),
  showButton: z.boolean().default(true).describe('When false, only `idp` leads to it.'),
  assumeFresh: z
    .boolean()
    .default(false)
    .describe('Where it does not say when the user signed in, take it to be just now.'),
  createUsers: z.boolean().default(true).describe('Makes an account on first sign-in.'),
  updateProfile: z
    .boolean()
    .optional()
    .describe('When false, a profile is mapped only as the account is made.'),
  linkAccounts: z
    .boolean()
    .optional()
    .describe('When false, its users cannot link an account that exists.'),
  linkByEmail: z
    .array(domain)
    .default([])
    .describe('In these domains, an address that both sides verified links without a sign-in.'),
  login: mapping.optional().describe('An expression. Left out: the address, if it is verified.'),
  emailVerified: mapping.optional().describe('An expression. Left out: `email_verified`.'),
  profile: z
    .record(name, mapping)
    .refine((profile) => !('login' in profile), 'Set the login by the key `login`.')
    .default({})
    .describe('An expression over `idpuser` for each attribute.'),
  groups: z
    .record(name, z.union([z.boolean(), z.string()]).transform(String).pipe(mapping))
    .default({})
    .describe('For each group: true, or an expression that says whether the user is in it.'),
}

/** The keys of every type, with the defaults that differ between them. */
function keysWith(scopes: string[], method: SocialProvider['clientAuthentication']) {
  return {
    ...providerFields,
    clientId: name.describe('The id that the provider gave to Grantor.'),
    clientSecret: secret,
    clientAuthentication: z
      .enum(['client_secret_basic', 'client_secret_post'])
      .default(method)
      .describe('How the secret is sent to its token endpoint.'),
    scopes: z.array(scope).default(scopes).describe('What Grantor asks the provider for.'),
    ...accountKeys,
  }
}

function openId<Given extends Pick<SocialProvider, 'scopes' | 'profile'>>(given: Given) {
  return {
    ...given,
    subject: 'sub',
    scopes: [...new Set(['openid', ...given.scopes])],
    profile: { ...OPENID_PROFILE, ...given.profile },
  }
}

const oidc = z
  .strictObject({
    type: z.enum(['oidc', 'okta']),
    issuer: issuer.describe('The `iss` of its ID tokens.'),
    endpoints: z
      .strictObject({
        authorization: secureUrl,
        token: secureUrl,
        jwks: secureUrl,
        userinfo: secureUrl.optional(),
      })
      .optional()
      .describe('Left out: they are discovered.'),
    ...keysWith(OPENID_SCOPES, 'client_secret_basic'),
  })
  .transform(({ endpoints, ...given }) => ({ ...openId(given), openIdEndpoints: endpoints }))

const google = z
  .strictObject({
    type: z.enum(['google']),
    issuer: issuer.default('https://accounts.google.com'),
    ...keysWith(OPENID_SCOPES, 'client_secret_post'),
  })
  .transform(openId)

const microsoft = z
  .strictObject({
    type: z.enum(['microsoft']),
    tenant: z
      .string()
      .regex(
        /^[\dA-Fa-f]{8}(-[\dA-Fa-f]{4}){3}-[\dA-Fa-f]{12}$/,
        "Must be the tenant's id, which is a GUID.",
      )
      .describe('The id of the Entra ID tenant, which is a GUID.'),
    url: origin
      .default('https://login.microsoftonline.com')
      .describe('Left out: https://login.microsoftonline.com. A national cloud has another.'),
    ...keysWith(OPENID_SCOPES, 'client_secret_post'),
  })
  .transform(({ tenant, url, ...given }) => ({
    ...openId(given),
    issuer: `${url}/${tenant.toLowerCase()}/v2.0`,
    // Entra ID has no `email_verified`. This optional claim says that the domain's owner is verified.
    emailVerified: given.emailVerified ?? 'idpuser.xms_edov',
  }))

const oauth2 = z
  .strictObject({
    type: z.enum(['oauth2']),
    issuer: issuer.describe('Names it in links, and must equal `iss` if it sends that.'),
    endpoints: z.strictObject({ authorization: secureUrl, token: secureUrl, userinfo: secureUrl }),
    subject: name.default('id').describe('The attribute that names a user for good.'),
    ...keysWith([], 'client_secret_basic'),
  })
  .transform((given) => ({ ...given, profile: { email: 'idpuser.email', ...given.profile } }))

const github = z
  .strictObject({
    type: z.enum(['github']),
    url: origin.default(GITHUB).describe('The address of a GitHub Enterprise Server.'),
    ...keysWith(['read:user', 'user:email'], 'client_secret_post'),
  })
  .transform(({ url, ...given }) => {
    const api = url === GITHUB ? 'https://api.github.com' : `${url}/api/v3`
    return {
      ...given,
      issuer: `${url}/login/oauth`,
      endpoints: {
        authorization: `${url}/login/oauth/authorize`,
        token: `${url}/login/oauth/access_token`,
        userinfo: `${api}/user`,
        emails: `${api}/user/emails`,
      },
      subject: 'id',
      profile: { email: 'idpuser.email', displayName: 'idpuser.name', ...given.profile },
    }
  })

export const SOCIAL_PROVIDERS = [oidc, google, microsoft, oauth2, github] as const
