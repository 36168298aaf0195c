import { Refusal } from '../../http/refusal.ts'
import { isPublic } from '../../registry/clients.ts'
import { JWT_BEARER } from '../../registry/grant-types.ts'
import { ORG_SERVER_ID } from '../../registry/servers.ts'
import { decodeForeignJwt } from '../../tokens/foreign-jwt.ts'
import { byOrgServer } from './assertions/by-org-server.ts'
import { byTrustedIssuer } from './assertions/by-trusted-issuer.ts'
import { invalidAssertion } from './assertions/checks.ts'
import type { GrantType } from './grant-type.ts'

/** RFC 7523 §2.1 */
export const jwtBearerGrant: GrantType = {
  name: JWT_BEARER,
  subjects: ['user', 'client'],
  isServedBy: (server) => !server.isOrg,

  async prove(context, services) {
    // A token that was read from a file often ends with a line break.
    const jwt = decodeForeignJwt(context.parameters.require('assertion').trim())
    if (!jwt) throw invalidAssertion('It is not a signed JWT.')
    const isOurs = jwt.claims.iss === services.servers.org.issuer
    return (isOurs ? byOrgServer : byTrustedIssuer)(jwt, context, services)
  },

  async foresee({ server, client, user }, { trustedIssuers }) {
    const isForUser = user !== undefined
    const issuer = (await trustedIssuers.all()).find(({ allow }) =>
      allow.some((one) => one.client === client.id && (one.loginClaim !== undefined) === isForUser),
    )
    if (issuer) return { amr: [], providerId: issuer.id }
    const takesOurOwn = server.trustedServers.includes(ORG_SERVER_ID) && !isPublic(client)
    if (isForUser && takesOurOwn) return { amr: ['pwd'] }
    const entry = `an entry for ${client.id} ${isForUser ? 'with' : 'without'} a \`loginClaim\``
    throw new Refusal('invalid_grant', `No trusted issuer has ${entry}.`, {
      fix: 'See `allow` in `trustedIssuers`.',
    })
  },
}
