import { randomUUID } from 'node:crypto'
import { CREDENTIALS } from '../../support/social-provider.ts'

/** A copy of `object` with other values at these dotted paths. */
export function withChanges(object, changes) {
  const copy = structuredClone(object)
  for (const [path, value] of Object.entries(changes)) {
    const steps = path.split('.')
    const last = steps.pop()
    let parent = copy
    for (const step of steps) {
      parent[step] ??= {}
      parent = parent[step]
    }
    parent[last] = value
  }
  return copy
}

const policy = (provisioning, accountLink, template) => ({
  provisioning: {
    action: provisioning,
    profileMaster: false,
    groups: { action: 'NONE' },
    conditions: { deprovisioned: { action: 'NONE' }, suspended: { action: 'NONE' } },
  },
  accountLink: { action: accountLink },
  subject: { userNameTemplate: { template }, matchType: 'USERNAME' },
  maxClockSkew: 0,
})

/** An OpenID provider under `url`, with the members that Okta's Terraform provider sends. */
export function oidcBody(url, changes = {}) {
  const name = randomUUID()
  const issuer = `${url}/${name}`
  const at = (path, binding = 'HTTP-REDIRECT') => ({ url: `${issuer}/${path}`, binding })
  const protocol = {
    type: 'OIDC',
    issuer: { url: issuer },
    scopes: ['openid', 'email'],
    algorithms: { request: { signature: { algorithm: 'HS256', scope: 'NONE' } } },
    endpoints: {
      authorization: at('authorize'),
      token: at('token', 'HTTP-POST'),
      userInfo: at('user', 'HTTP-POST'),
      jwks: at('keys'),
    },
    credentials: {
      client: {
        client_id: CREDENTIALS.clientId,
        client_secret: CREDENTIALS.clientSecret,
        pkce_required: true,
      },
    },
  }
  const usual = { type: 'OIDC', name, issuerMode: 'ORG_URL', protocol }
  return withChanges({ ...usual, policy: policy('AUTO', 'DISABLED', 'idpuser.email') }, changes)
}

export function samlBody(kid, changes = {}) {
  const name = randomUUID()
  const protocol = {
    type: 'SAML2',
    endpoints: {
      sso: { url: 'https://idp.test/sso', binding: 'HTTP-POST' },
      acs: { binding: 'HTTP-POST', type: 'INSTANCE' },
    },
    algorithms: { response: { signature: { algorithm: 'SHA-256', scope: 'ANY' } } },
    credentials: { trust: { issuer: `https://idp.test/${name}`, kid } },
  }
  const usual = { type: 'SAML2', name, protocol }
  return withChanges(
    { ...usual, policy: policy('DISABLED', 'AUTO', 'idpuser.subjectNameId') },
    changes,
  )
}
