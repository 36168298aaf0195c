import type { IdentityProvider } from '../../registry/identity-providers.ts'

export type ProviderType = IdentityProvider['type']

/** A text field that only some kinds have. `name` is its key in the definition. */
export interface OwnField {
  name: string
  label: string
  placeholder?: string
  hint?: string
  required?: boolean
}

interface Kind {
  label: string
  purpose: string
  /** Where the redirect URI goes. */
  whereToRegister?: string
  fields: OwnField[]
  rareFields?: OwnField[]
}

function issuer(placeholder: string, hint: string): OwnField {
  return { name: 'issuer', label: 'Issuer', placeholder, hint, required: true }
}

const OAUTH_ENDPOINTS = [
  { name: 'endpoints.authorization', label: 'Authorization endpoint' },
  { name: 'endpoints.token', label: 'Token endpoint' },
  { name: 'endpoints.userinfo', label: 'User endpoint' },
]

const OPENID_ENDPOINTS = [
  ...OAUTH_ENDPOINTS,
  {
    name: 'endpoints.jwks',
    label: 'Keys endpoint',
    hint: 'Leave all four blank to have them discovered.',
  },
]

export const KINDS: Record<ProviderType, Kind> = {
  google: {
    label: 'Google',
    purpose: 'Google accounts and Google Workspace.',
    whereToRegister: 'In the Google Cloud console, make an OAuth client for a web application',
    fields: [],
  },
  microsoft: {
    label: 'Microsoft',
    purpose: 'The people of one Entra ID tenant.',
    whereToRegister:
      'In Entra ID, register a web app with the optional claims email and xms_edov, and',
    fields: [{ name: 'tenant', label: 'Tenant ID', hint: 'The directory’s GUID.', required: true }],
    rareFields: [{ name: 'url', label: 'Sign-in address', hint: 'Only for a national cloud.' }],
  },
  github: {
    label: 'GitHub',
    purpose: 'GitHub.com or an Enterprise Server.',
    whereToRegister: 'In GitHub’s developer settings, make an OAuth app',
    fields: [],
    rareFields: [{ name: 'url', label: 'Address', hint: 'Only for an Enterprise Server.' }],
  },
  okta: {
    label: 'Okta',
    purpose: 'An Okta org, or another Grantor.',
    whereToRegister: 'In the org, make an OpenID Connect web app',
    fields: [issuer('https://example.okta.com', 'The org, or one of its authorization servers.')],
    rareFields: OPENID_ENDPOINTS,
  },
  oidc: {
    label: 'OpenID Connect',
    purpose: 'Any OpenID provider, such as Keycloak or Auth0.',
    whereToRegister: 'At the provider, register a web app',
    fields: [
      issuer('https://login.example.com', 'Its endpoints and keys are discovered from this.'),
    ],
    rareFields: OPENID_ENDPOINTS,
  },
  oauth2: {
    label: 'OAuth 2',
    purpose: 'A service with a user endpoint but no ID tokens.',
    whereToRegister: 'At the provider, register a web app',
    fields: [
      issuer('https://example.com', 'A URL that names the provider for good.'),
      ...OAUTH_ENDPOINTS.map((field) => ({ ...field, required: true })),
      {
        name: 'subject',
        label: 'ID attribute',
        placeholder: 'id',
        hint: 'What names a person for good in the user endpoint’s answer.',
      },
    ],
  },
  saml: {
    label: 'SAML assertions',
    purpose: 'Apps trade its assertions for tokens. It has no sign-in button.',
    fields: [issuer('https://idp.example.com', 'The entity ID in its assertions.')],
    rareFields: [
      {
        name: 'audience',
        label: 'Audience',
        hint: 'If blank, the issuer or token endpoint of the server that is called.',
      },
    ],
  },
}

export function isProviderType(text: string): text is ProviderType {
  return Object.hasOwn(KINDS, text)
}
