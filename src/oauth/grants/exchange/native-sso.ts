import { findUser } from '../../../directory/users.ts'
import { sharesDevices } from '../../../registry/grant-types.ts'
import { DEVICE_SECRET_TYPE, dsHashOf, useDeviceSecret } from '../../../tokens/device-secrets.ts'
import { readOwnJwt } from '../../../tokens/jwt-reader.ts'
import type { OAuthServices } from '../../services.ts'
import { type GrantContext, type GrantProof, requestedScopes } from '../grant-type.ts'
import { newGrant } from '../new-grant.ts'
import { invalidToken, requireType, wrongClient } from './parameters.ts'

const ACTOR_TYPES = [DEVICE_SECRET_TYPE, 'urn:openid:params:token-type:device-secret']

/** OpenID Connect Native SSO §4: an app joins the sign-in of another app on the same device. */
export async function byDeviceSecret(
  context: GrantContext,
  services: OAuthServices,
): Promise<GrantProof> {
  const { server, client, parameters } = context
  if (!sharesDevices(client)) throw wrongClient('native clients')
  requireType(parameters, 'actor_token_type', ACTOR_TYPES)

  // The ID token may have expired. The secret says whether the sign-in still holds.
  const reading = await readOwnJwt(services.keys, server, parameters.require('subject_token'))
  const { jwt } = reading
  if (jwt?.kind !== 'id') {
    throw invalidToken('subject_token', reading.jwt ? 'It is an access token.' : reading.problem)
  }

  const found = await services.inspector.inspectDeviceSecret(
    server,
    parameters.require('actor_token'),
  )
  if ('cause' in found) throw invalidToken('actor_token', found.cause)
  const { secret } = found
  const user = await findUser(services.queries, secret.userId)
  if (jwt.claims.ds_hash !== dsHashOf(secret.hash) || !user || jwt.claims.sub !== user.id) {
    throw invalidToken(
      'actor_token',
      'It is not the device secret that the ID token was issued with.',
    )
  }

  const proven = await newGrant(context, services, requestedScopes(parameters), {
    ...secret.signIn,
    user,
    deviceHash: secret.hash,
    refreshEndsAt: secret.endsAt,
    async spend(change) {
      if (!(await useDeviceSecret(change, secret))) {
        throw invalidToken('actor_token', 'It was just revoked.')
      }
    },
  })
  const answer = proven.grant.scopes.includes('device_sso')
    ? { device_secret: secret.value }
    : undefined
  return { ...proven, answer, facts: { subjectToken: jwt.jti, subjectClient: jwt.clientId } }
}
