import type { AuditLog, Change } from '../audit/audit-log.ts'
import { clientParty, type Party, serverParty, userParty } from '../audit/event.ts'
import { oauthEvent } from '../audit/event-types.ts'
import type { Origin } from '../http/trace.ts'
import { sharesDevices } from '../registry/grant-types.ts'
import type { Queries } from '../store/tables.ts'
import { deviceHashOf, dsHashOf, findDevice, looksLikeDeviceSecret } from './device-secrets.ts'
import { revokeGrants } from './grant-revocation.ts'
import type { Caller, Grant } from './grants.ts'
import type { TokenInspector } from './inspector.ts'
import { looksLikeJwt } from './jwt-reader.ts'
import type { RefreshTokens } from './refresh-tokens.ts'
import { announce } from './revocation-feed.ts'

interface Dependencies {
  queries: Queries
  inspector: TokenInspector
  refreshTokens: RefreshTokens
  audit: AuditLog
}

/** Revocation at a client's request (RFC 7009). A client can revoke only its own tokens. */
export class TokenRevoker {
  readonly #deps: Dependencies

  constructor(deps: Dependencies) {
    this.#deps = deps
  }

  /** Returns why nothing was revoked, if nothing was. */
  revoke(caller: Caller, token: string, origin: Origin): Promise<string | undefined> {
    if (looksLikeDeviceSecret(token)) return this.#revokeDeviceSecret(caller, token, origin)
    return looksLikeJwt(token)
      ? this.#revokeAccessToken(caller, token, origin)
      : this.#revokeRefreshToken(caller, token, origin)
  }

  /** The tokens of every app that used it end with it. Any of those apps may ask. */
  async #revokeDeviceSecret({ server, client }: Caller, token: string, origin: Origin) {
    const hash = deviceHashOf(token)
    const device = await findDevice(this.#deps.queries, hash)
    if (!device) return 'No such device secret is known.'
    if (device.serverId !== server.id) return `It was issued by the server ${device.serverId}.`
    if (!sharesDevices(client)) return `The client ${client.id} takes no part in Native SSO.`

    await this.#deps.audit.commit({ actor: clientParty(client), origin }, async (change) => {
      await revokeGrants(change, { device_hash: hash }, 'its device secret was revoked')
      const revoked = { type: 'device_secret', id: dsHashOf(hash) }
      const targets = [{ type: 'User', id: device.userId }, serverParty(server), revoked]
      change.record({ type: oauthEvent(server, 'token.revoke'), targets })
    })
    return undefined
  }

  /** The refresh token beside it stays alive. */
  async #revokeAccessToken(caller: Caller, token: string, origin: Origin) {
    const found = await this.#deps.inspector.inspect(caller.server, token)
    if ('cause' in found) return found.cause
    if (found.status !== 'jwt' || found.jwt.kind !== 'access') return 'It is an ID token.'
    if (found.client.id !== caller.client.id) return `It belongs to the client ${found.client.id}.`

    const { jti, expiresAt } = found.jwt
    await this.#deps.audit.commit({ actor: clientParty(caller.client), origin }, async (change) => {
      await change.tx
        .insertInto('revoked_tokens')
        .values({ jti, expires_at: expiresAt })
        .onConflict((conflict) => conflict.doNothing())
        .execute()
      announce(change, [{ serverId: caller.server.id, jtiPrefix: jti, expiresAt }])
      record(change, caller, { type: 'access_token', id: jti }, found.grant)
    })
    return undefined
  }

  /** RFC 7009 §2.1: the grant's access tokens end with it. A rotated or expired one will do. */
  async #revokeRefreshToken(caller: Caller, token: string, origin: Origin) {
    const grant = (await this.#deps.refreshTokens.find(token))?.grant
    if (!grant) return 'It is no JWT, and no known refresh token.'
    if (grant.serverId !== caller.server.id) return `It was issued by the server ${grant.serverId}.`
    if (grant.clientId !== caller.client.id) return `It belongs to the client ${grant.clientId}.`

    await this.#deps.audit.commit({ actor: clientParty(caller.client), origin }, async (change) => {
      const count = await revokeGrants(change, { id: grant.id }, 'its client asked for that')
      if (count > 0) record(change, caller, { type: 'refresh_token', id: grant.id }, grant)
    })
    return undefined
  }
}

function record(change: Change, { server }: Caller, token: Party, grant: Grant | undefined): void {
  const users = grant ? [userParty(grant.user)] : []
  change.record({
    type: oauthEvent(server, 'token.revoke'),
    targets: [...users, serverParty(server), token],
  })
}
