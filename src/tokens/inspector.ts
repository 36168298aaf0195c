import type { KeyRing } from '../keys/key-ring.ts'
import { isAssigned } from '../registry/assignments.ts'
import type { Client, Clients } from '../registry/clients.ts'
import { isKnownAt } from '../registry/self-registrations.ts'
import type { AuthorizationServer } from '../registry/servers.ts'
import { prepared } from '../store/prepared.ts'
import type { Queries } from '../store/tables.ts'
import { type Clock, SECOND } from '../time/clock.ts'
import { formatDuration } from '../time/duration.ts'
import { type DeviceSecret, findDeviceSecret } from './device-secrets.ts'
import { findGrant, type Grant, whyEnded } from './grants.ts'
import { looksLikeJwt, type OwnJwt, readOwnJwt } from './jwt-reader.ts'
import { type RefreshToken, type RefreshTokens, whyUnusable } from './refresh-tokens.ts'

export type Inspection =
  | { status: 'jwt'; jwt: OwnJwt; client: Client; grant?: Grant }
  | { status: 'refresh'; token: RefreshToken; client: Client; grant: Grant }
  | Inactive

export interface Inactive {
  status: 'invalid' | 'expired' | 'revoked'
  cause: string
}

interface Dependencies {
  queries: Queries
  keys: KeyRing
  clients: Clients
  refreshTokens: RefreshTokens
  clock: Clock
}

/** Past the cache of clients, which learns of another node's change only at its next poll. */
const standing = prepared((queries, { jti, clientId }: { jti: string; clientId: string }) =>
  queries
    .selectFrom('clients')
    .leftJoin('revoked_tokens', (join) => join.on('revoked_tokens.jti', '=', jti))
    .select(['clients.epoch', 'revoked_tokens.jti as revokedJti'])
    .where('clients.id', '=', clientId),
)

/** Tells whether a token is good now. It reads the database, so every node sees a revocation. */
export class TokenInspector {
  readonly #deps: Dependencies

  constructor(deps: Dependencies) {
    this.#deps = deps
  }

  inspect(server: AuthorizationServer, token: string): Promise<Inspection> {
    return looksLikeJwt(token)
      ? this.#inspectJwt(server, token)
      : this.#inspectRefresh(server, token)
  }

  async inspectDeviceSecret(
    server: AuthorizationServer,
    value: string,
  ): Promise<{ secret: DeviceSecret } | Inactive> {
    const secret = await findDeviceSecret(this.#deps.queries, value)
    if (!secret) {
      return { status: 'invalid', cause: 'No such device secret is known, or it was revoked.' }
    }
    if (secret.serverId !== server.id) {
      return { status: 'invalid', cause: `It was issued by the server ${secret.serverId}.` }
    }
    const overdue = this.#deps.clock.now() - secret.expiresAt
    return overdue >= 0 ? expired(overdue) : { secret }
  }

  async #inspectJwt(server: AuthorizationServer, token: string): Promise<Inspection> {
    const { queries, keys, clients, clock } = this.#deps
    const reading = await readOwnJwt(keys, server, token)
    const { jwt } = reading
    if (!jwt) return { status: 'invalid', cause: reading.problem }

    const overdue = clock.now() - jwt.expiresAt
    if (overdue >= 0) return expired(overdue)
    if (Number(jwt.claims.nbf) * SECOND > clock.now()) {
      return { status: 'invalid', cause: 'It is not valid yet.' }
    }
    const client = await clients.find(jwt.clientId)
    if (!isServed(server, client)) return revoked('Its client is inactive or gone.')
    const stored = await standing.first(queries, { jti: jwt.jti, clientId: client.id })
    if (!stored) return revoked('Its client is inactive or gone.')
    if (stored.revokedJti !== null) return revoked('It was revoked by its client.')

    if ('clientEpoch' in jwt.lineage) {
      if (jwt.lineage.clientEpoch === stored.epoch) return { status: 'jwt', jwt, client }
      return revoked('Its client has been deactivated or removed since.')
    }
    const grant = await findGrant(queries, jwt.lineage.grantId)
    const ended = grant ? (whyEnded(grant) ?? (await this.#whyBarred(grant))) : 'Its grant is gone.'
    return ended ? revoked(ended) : { status: 'jwt', jwt, client, grant }
  }

  async #inspectRefresh(server: AuthorizationServer, value: string): Promise<Inspection> {
    const { queries, refreshTokens, clients, clock } = this.#deps
    const token = await refreshTokens.find(value)
    if (!token) return { status: 'invalid', cause: 'It is no JWT, and no known refresh token.' }
    const { grant } = token
    if (grant.serverId !== server.id) {
      return { status: 'invalid', cause: `It was issued by the server ${grant.serverId}.` }
    }

    const now = clock.now()
    const unusable = whyUnusable(token, now) ?? (await this.#whyBarred(grant))
    if (unusable) return revoked(unusable)
    const client = await clients.find(grant.clientId)
    if (!isServed(server, client)) return revoked('Its client is inactive or gone.')
    const { gracePeriod } = client.refreshToken
    if (token.rotatedAt && !(await refreshTokens.isInGrace(queries, token, gracePeriod, now))) {
      return revoked('It has been replaced by a newer refresh token.')
    }
    return { status: 'refresh', token, client, grant }
  }

  async #whyBarred({ clientId, user }: Grant): Promise<string | undefined> {
    if (await isAssigned(this.#deps.queries, clientId, user)) return undefined
    return 'Its user is no longer assigned to its client.'
  }
}

function isServed(server: AuthorizationServer, client: Client | undefined): client is Client {
  return client?.status === 'active' && isKnownAt(server, client)
}

function expired(overdue: number): Inactive {
  return { status: 'expired', cause: `It expired ${formatDuration(overdue)} ago.` }
}

function revoked(cause: string): Inactive {
  return { status: 'revoked', cause }
}
