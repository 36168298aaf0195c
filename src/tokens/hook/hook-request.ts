import { userSummary } from '../../directory/user-summary.ts'
import type { User } from '../../directory/users.ts'
import type { Origin } from '../../http/trace.ts'
import type { Admission } from '../../policy/access.ts'
import { isPublic } from '../../registry/clients.ts'
import { sessionSummary } from '../../signin/session-summary.ts'
import { isoTime, toSeconds } from '../../time/clock.ts'
import type { Draft, Drafts } from '../drafts.ts'
import type { Grant } from '../grants.ts'
import type { TokenRequest } from '../token-request.ts'

/** The tokens that a hook is asked about. */
export interface HookOccasion {
  request: TokenRequest
  admission: Admission
  withRefreshToken: boolean
}

interface Circumstances {
  origin: Origin
  eventId: string
  now: number
  organizationId: string
  /** Left out when the browser session has ended. */
  sessionExpiresAt?: number
}

/** A hook gets `amr` in other words than a token does. */
const HOOK_AMR = new Map([
  ['pwd', 'PASSWORD'],
  ['otp', 'ONE_TIME_PASSWORD'],
  ['mfa', 'MULTIFACTOR_AUTHENTICATION'],
])

/** The body that Okta sends to a token inline hook. Members that are undefined are not sent. */
export function hookRequest(occasion: HookOccasion, drafts: Drafts, around: Circumstances) {
  const { request, admission } = occasion
  const { server, grant } = request
  const url = `${server.endpointBase}/${request.grantType === 'implicit' ? 'authorize' : 'token'}`
  const { requestId, method, address } = around.origin
  const scopes = admission.scopes.map((name) => {
    return [name, { id: server.scopes.get(name)?.id, action: 'GRANT' }]
  })

  return {
    source: url,
    eventId: around.eventId,
    eventTime: isoTime(around.now),
    eventTypeVersion: '1.0',
    cloudEventVersion: '0.1',
    contentType: 'application/json',
    eventType: 'com.okta.oauth2.tokens.transform',
    data: {
      context: {
        request: { id: requestId, method, url: { value: url }, ipAddress: address },
        protocol: describeProtocol(occasion),
        session: grant && describeSession(grant, around),
        user: grant && describeUser(grant.user, new URL(server.issuer).origin),
        policy: { id: admission.policy.id, rule: { id: admission.rule.id } },
      },
      identity: drafts.id && describeToken(drafts.id),
      access: drafts.access && {
        ...describeToken(drafts.access),
        scopes: Object.fromEntries(scopes),
      },
      refresh_token: occasion.withRefreshToken ? { jti: grant?.id } : undefined,
    },
  }
}

function describeProtocol({ request, admission }: HookOccasion) {
  const { server, client, grant, grantType, authorization } = request
  const original = grant && {
    authorization: {
      client_id: client.id,
      scope: grant.scopes.join(' '),
      grant_type: grant.grantType,
    },
    refresh_token: { jti: grant.id },
  }
  return {
    type: 'OAUTH2.0',
    request: {
      client_id: client.id,
      scope: admission.scopes.join(' '),
      state: authorization?.state,
      redirect_uri: authorization?.redirectUri,
      response_type: authorization?.responseType.join(' '),
      response_mode: authorization?.responseMode,
      grant_type: grantType === 'implicit' ? undefined : grantType,
    },
    issuer: { uri: server.issuer },
    client: {
      id: client.id,
      name: client.name,
      type: isPublic(client) ? 'PUBLIC' : 'CONFIDENTIAL',
    },
    originalGrant: grantType === 'refresh_token' ? original : undefined,
  }
}

function describeSession(grant: Grant, { sessionExpiresAt, organizationId, now }: Circumstances) {
  if (grant.sessionId === null || sessionExpiresAt === undefined || sessionExpiresAt <= now) {
    return undefined
  }
  return {
    ...sessionSummary({ ...grant, id: grant.sessionId }, sessionExpiresAt, organizationId),
    amr: grant.amr.map((method) => HOOK_AMR.get(method) ?? method),
  }
}

function describeUser(user: User, baseUrl: string) {
  const self = `${baseUrl}/api/v1/users/${user.id}`
  const links = { groups: { href: `${self}/groups` }, factors: { href: `${self}/factors` } }
  return { ...userSummary(user), _links: links }
}

function describeToken(draft: Draft) {
  const { iat: _iat, exp: _exp, scp: _scp, ...claims } = draft.claims
  return { claims, token: { lifetime: { expiration: toSeconds(draft.lifetime) } } }
}
