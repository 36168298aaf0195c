import { Refusal } from '../../http/refusal.ts'
import { sharesDevices, TOKEN_EXCHANGE } from '../../registry/grant-types.ts'
import { forIdentityGrant } from './exchange/identity-grant.ts'
import { byDeviceSecret } from './exchange/native-sso.ts'
import { onBehalfOfUser, refuseBuiltInScopes, requireService } from './exchange/on-behalf-of.ts'
import { requireType, TOKEN_TYPES } from './exchange/parameters.ts'
import type { GrantType } from './grant-type.ts'

/** RFC 8693 §2.1, in the three forms that Okta has. */
export const tokenExchangeGrant: GrantType = {
  name: TOKEN_EXCHANGE,
  subjects: ['user'],

  async prove(context, services) {
    const { server, parameters } = context
    if (server.isOrg) return forIdentityGrant(context, services)
    if (parameters.has('requested_token_type')) {
      requireType(parameters, 'requested_token_type', [TOKEN_TYPES.access])
    }
    const type = requireType(parameters, 'subject_token_type', [TOKEN_TYPES.access, TOKEN_TYPES.id])
    const isNativeSso = type === TOKEN_TYPES.id

    // Okta names the server by its audience, and OpenID Connect Native SSO §4.1 by its issuer.
    const accepted = isNativeSso ? [server.audience, server.issuer] : [server.audience]
    // A server that lists resources has checked those that were sent.
    const unchecked = context.resources ? [] : parameters.all('resource')
    const named = [...parameters.all('audience'), ...unchecked]
    const hasTarget = named.length > 0 || context.resources !== undefined
    if (!hasTarget || !named.every((one) => accepted.includes(one))) {
      const description = "The 'audience' must be that of this authorization server."
      throw new Refusal('invalid_target', description, { fix: `Send audience=${server.audience}.` })
    }
    const proven = await (isNativeSso ? byDeviceSecret : onBehalfOfUser)(context, services)
    return { ...proven, answer: { ...proven.answer, issued_token_type: TOKEN_TYPES.access } }
  },

  async foresee({ client, scopes }) {
    if (!sharesDevices(client)) {
      requireService(client)
      refuseBuiltInScopes(scopes)
    }
    return { amr: ['pwd'] }
  },
}
