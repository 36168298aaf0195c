import type { JsonObject } from '../store/json.ts'

/** Events of an authorization server. Okta prefixes them by the kind of server. */
const OAUTH_EVENTS = {
  authorize: 'OAuth2 authorization request',
  'authorize.code': 'OAuth2 authorization code request',
  'authorize.implicit.access_token': 'OAuth2 implicit access token is granted',
  'authorize.implicit.id_token': 'OAuth2 implicit id token is granted',
  'authorize.push': 'OAuth2 pushed authorization request',
  'authorize.device': 'OAuth2 device authorization',
  'authorize.ciba': 'OAuth2 backchannel authorization',
  'ciba.request': 'OAuth2 backchannel authentication request',
  challenge: 'OAuth2 request for a code or a push',
  register: 'OAuth2 client registration request',
  'token.grant': 'OAuth2 token request',
  'token.grant.access_token': 'OAuth2 access token is granted',
  'token.grant.id_token': 'OAuth2 id token is granted',
  'token.grant.refresh_token': 'OAuth2 refresh token is granted',
  'token.grant.device_secret': 'OAuth2 device secret is granted',
  'token.grant.id_jag': 'OAuth2 identity assertion is granted',
  'token.revoke': 'OAuth2 token revocation request',
  'token.detect_reuse': 'A one-time token or code was used again',
  'consent.grant': 'Consent granted',
  'consent.revoke': 'Consent revoked',
  'key.rollover': 'Signing keys changed',
  'key.drop': 'Signing keys were dropped',
}

const OTHER_EVENTS = {
  'app.oauth2.invalid_client_credentials': 'Client authentication',
  'app.oauth2.client.lifecycle.create': 'Create OAuth client',
  'app.oauth2.client.lifecycle.update': 'Update OAuth client',
  'app.oauth2.client.lifecycle.activate': 'Activate OAuth client',
  'app.oauth2.client.lifecycle.deactivate': 'Deactivate OAuth client',
  'app.oauth2.client.lifecycle.delete': 'Delete OAuth client',
  'app.oauth2.client.privilege.grant': 'Give an OAuth client an admin role',
  'app.oauth2.client.privilege.revoke': 'Take an admin role from an OAuth client',
  'app.oauth2.client.read_client_secret': "Read an OAuth client's secret",
  'app.oauth2.credentials.lifecycle.create': 'Add a secret or key to an OAuth client',
  'app.oauth2.credentials.lifecycle.activate': "Activate an OAuth client's secret or key",
  'app.oauth2.credentials.lifecycle.deactivate': "Deactivate an OAuth client's secret or key",
  'app.oauth2.credentials.lifecycle.delete': "Delete an OAuth client's secret or key",
  'app.oauth2.admin.consent.grant': 'Grant an API scope to an OAuth client',
  'app.oauth2.admin.consent.revoke': 'Take an API scope from an OAuth client',
  'application.user_membership.add': 'Assign a user to an application',
  'application.user_membership.remove': "Remove a user's assignment to an application",
  'group.application_assignment.add': 'Assign a group to an application',
  'group.application_assignment.update': "Change a group's assignment to an application",
  'group.application_assignment.remove': "Remove a group's assignment to an application",
  'group.lifecycle.create': 'Create group',
  'group.lifecycle.delete': 'Delete group',
  'group.profile.update': 'Update group',
  'group.user_membership.add': 'Add user to group',
  'group.user_membership.remove': 'Remove user from group',
  'inline_hook.created': 'Create inline hook',
  'inline_hook.updated': 'Update inline hook',
  'inline_hook.activated': 'Activate inline hook',
  'inline_hook.deactivated': 'Deactivate inline hook',
  'inline_hook.executed': 'Call an inline hook with a sample',
  'inline_hook.deleted': 'Delete inline hook',
  'inline_hook.response.processed': 'Inline hook response processed',
  'oauth2.as.created': 'Create authorization server',
  'oauth2.as.updated': 'Update authorization server',
  'oauth2.as.activated': 'Activate authorization server',
  'oauth2.as.deactivated': 'Deactivate authorization server',
  'oauth2.as.deleted': 'Delete authorization server',
  'oauth2.scope.created': 'Create scope',
  'oauth2.scope.updated': 'Update scope',
  'oauth2.scope.deleted': 'Delete scope',
  'oauth2.claim.created': 'Create claim',
  'oauth2.claim.updated': 'Update claim',
  'oauth2.claim.deleted': 'Delete claim',
  'policy.lifecycle.create': 'Create policy',
  'policy.lifecycle.update': 'Update policy',
  'policy.lifecycle.activate': 'Activate policy',
  'policy.lifecycle.deactivate': 'Deactivate policy',
  'policy.lifecycle.delete': 'Delete policy',
  'policy.rule.add': 'Add policy rule',
  'policy.rule.update': 'Update policy rule',
  'policy.rule.activate': 'Activate policy rule',
  'policy.rule.deactivate': 'Deactivate policy rule',
  'policy.rule.delete': 'Delete policy rule',
  'security.trusted_issuer.create': 'Create trusted issuer',
  'security.trusted_issuer.update': 'Update trusted issuer',
  'security.trusted_issuer.delete': 'Delete trusted issuer',
  'security.trusted_origin.create': 'Create trusted origin',
  'security.trusted_origin.update': 'Update trusted origin',
  'security.trusted_origin.activate': 'Activate trusted origin',
  'security.trusted_origin.deactivate': 'Deactivate trusted origin',
  'security.trusted_origin.delete': 'Delete trusted origin',
  'system.api.denied': 'Call the management API',
  'system.api_token.create': 'Create API token',
  'system.api_token.revoke': 'Revoke API token',
  'system.backup.restore': 'Restore a backup',
  'system.config.export': 'Export the configuration, with its secrets',
  'system.console.denied': 'Open the admin console',
  'system.delivery.create': 'Set up message delivery',
  'system.delivery.update': 'Update message delivery',
  'system.delivery.delete': 'Remove message delivery',
  'system.email.password_reset.sent_message': 'Send a link to reset a password',
  'system.email.registration.sent_message': 'Send a link to register',
  'system.factor.challenge': 'Send a code or a push',
  'system.idp.key.create': "Add an identity provider's certificate",
  'system.idp.key.delete': "Delete an identity provider's certificate",
  'system.idp.lifecycle.activate': 'Activate identity provider',
  'system.idp.lifecycle.deactivate': 'Deactivate identity provider',
  'system.idp.lifecycle.create': 'Create identity provider',
  'system.idp.lifecycle.update': 'Update identity provider',
  'system.idp.lifecycle.delete': 'Delete identity provider',
  'system.audit.events_erased': "Erase a deleted user's events",
  'system.audit.events_dropped': 'Events were not recorded',
  'system.org.rate_limit.violation': 'Exceed a rate limit',
  'system.secret.rotate': 'Rotate the master secret',
  'system.secret.forget_former': 'Forget the former master secret',
  'system.settings.update': 'Update organization settings',
  'user.account.privilege.grant': 'Make a user an administrator',
  'user.account.privilege.revoke': "End a user's rights as an administrator",
  'user.account.expire_password': 'Expire user password',
  'user.account.unlock': "End the waits after a user's failed attempts",
  'user.account.register': 'Register an account',
  'user.account.reset_password': 'Reset a forgotten password',
  'user.account.unlink': "Unlink a provider's user from an account",
  'user.account.link': "Link a provider's user to an account",
  'user.account.update_password': 'Update user password',
  'user.account.update_profile': 'Update user profile',
  'user.authentication.auth_via_mfa': 'Verify a second factor',
  'user.authentication.auth_via_social': 'Sign in with a provider',
  'user.mfa.factor.activate': 'Set up a factor',
  'user.mfa.factor.deactivate': 'Remove a factor',
  'user.mfa.okta_verify.deny_push': 'Deny a push',
  'user.authentication.verify': 'Verify user identity',
  'user.authentication.slo': 'Tell an app of a sign-out',
  'user.authentication.universal_logout': "End all of a user's sessions and tokens",
  'user.import.password': 'Replace an imported password with a hash of our own',
  'user.lifecycle.create': 'Create user',
  'user.lifecycle.activate': 'Activate user',
  'user.lifecycle.reactivate': 'Begin the activation of a user again',
  'user.lifecycle.deactivate': 'Deactivate user',
  'user.lifecycle.delete.initiated': 'Erase user',
  'user.lifecycle.suspend': 'Suspend user',
  'user.lifecycle.unsuspend': 'Unsuspend user',
  'user.session.start': 'User sign-in',
  'user.session.end': 'User sign-out',
  'user.session.clear': "End all of a user's sessions",
}

export type OAuthEventName = keyof typeof OAUTH_EVENTS
export type EventType = keyof typeof OTHER_EVENTS | `app.oauth2.${'as.' | ''}${OAuthEventName}`

export function oauthEvent(server: { isOrg: boolean }, name: OAuthEventName): EventType {
  return server.isOrg ? `app.oauth2.${name}` : `app.oauth2.as.${name}`
}

const MESSAGES = new Map(Object.entries({ ...OAUTH_EVENTS, ...OTHER_EVENTS }))

export function displayMessage(type: string): string {
  return MESSAGES.get(type) ?? MESSAGES.get(type.replace(/^app\.oauth2\.(as\.)?/, '')) ?? type
}

/** Every type whose message holds this word, which is in lower case. */
export function eventTypesSaying(word: string): string[] {
  return [...MESSAGES]
    .filter(([, message]) => message.toLowerCase().includes(word))
    .flatMap(([type]) =>
      type in OAUTH_EVENTS ? [`app.oauth2.${type}`, `app.oauth2.as.${type}`] : type,
    )
}

/** Who acted, or what was acted on. */
export interface Party {
  type: string
  id: string
  alternateId?: string
  displayName?: string
}

export interface AuditEvent {
  type: EventType
  actor: Party
  targets?: Party[]
  /** Present when the action failed: the error code that the caller got, or a like word. */
  failure?: string
  /** The actor proved nothing, so anybody can cause any number of these. */
  anonymous?: boolean
  facts?: JsonObject
}

export const UNKNOWN_PARTY: Party = { type: 'Unknown', id: 'unknown' }
export const GRANTOR_PARTY: Party = {
  type: 'SystemPrincipal',
  id: 'grantor',
  displayName: 'Grantor',
}

export function userParty(user: { id: string; login: string; name?: string }): Party {
  return { type: 'User', id: user.id, alternateId: user.login, displayName: user.name }
}

export function groupParty(group: { id: string; name: string }): Party {
  return { type: 'UserGroup', id: group.id, displayName: group.name }
}

export function clientParty(client: { id: string; name?: string }): Party {
  return { type: 'PublicClientApp', id: client.id, displayName: client.name }
}

export function serverParty(server: { id: string; name?: string }): Party {
  return { type: 'AuthorizationServer', id: server.id, displayName: server.name }
}

export function hookParty(hook: { id: string; name: string }): Party {
  return { type: 'InlineHook', id: hook.id, displayName: hook.name }
}
