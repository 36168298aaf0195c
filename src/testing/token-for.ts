import { z } from 'zod'
import type { Author } from '../audit/audit-log.ts'
import type { User } from '../directory/users.ts'
import { reviewConsent, saveConsent } from '../policy/consents.ts'
import { name } from '../provisioning/definitions/fields.ts'
import { MAX_TOKEN_LIFETIME } from '../registry/policies.ts'
import { DEFAULT_SERVER_ID } from '../registry/servers.ts'
import { orderedId } from '../secrets/ids.ts'
import { clientNamed, serverNamed, userNamed } from '../server/lookups.ts'
import type { Services } from '../server/services.ts'
import { summarizeProofs } from '../signin/proofs.ts'
import { toSeconds } from '../time/clock.ts'
import { revokeGrants } from '../tokens/grant-revocation.ts'
import { type Caller, insertGrant } from '../tokens/grants.ts'
import type { IssuedTokens } from '../tokens/issuer.ts'
import type { TokenRequest } from '../tokens/token-request.ts'
import { acrSchema, assumeSignIn } from './assumed-sign-in.ts'
import { FLAWS, forge } from './flaws.ts'
import type { TestTokens } from './test-server.ts'

export const tokenForSchema = z
  .strictObject({
    client: name,
    user: name.optional(),
    scopes: z.union([z.string(), z.array(z.string())], 'Must be a list of scopes.').optional(),
    server: name.default(DEFAULT_SERVER_ID),
    nonce: name.optional(),
    acr: acrSchema,
    flaw: z.enum(FLAWS).optional(),
  })
  .refine(({ acr, user }) => acr === undefined || user !== undefined, {
    path: ['acr'],
    error: 'Only a user signs in at a level. Give user too.',
  })

type Order = z.output<typeof tokenForSchema>

/** Skips only the proof of who is asking. Assignments, policies, claims and hooks all apply. */
export async function tokenFor(
  services: Services,
  order: Order,
  author: Author,
): Promise<TestTokens> {
  const server = await serverNamed(services, order.server)
  const caller = { server, client: await clientNamed(services, order.client) }
  const named = [order.scopes ?? []].flat().flatMap((text) => text.split(' ').filter(Boolean))
  const scopes = named.length > 0 ? [...new Set(named)] : undefined

  const user = order.user === undefined ? undefined : await userNamed(services, order.user)
  const request: TokenRequest = user
    ? await grantByUser(
        services,
        { ...caller, user, scopes, acr: order.acr, nonce: order.nonce },
        author,
      )
    : { ...caller, grantType: 'client_credentials', scopes }

  const issued = await services.issuer.issue(request, {
    origin: author.origin,
    startedAt: performance.now(),
  })
  const { accessToken, idToken } = await spoil(services, request, issued, order.flaw, author)
  const { refreshToken, lifetime } = issued
  return {
    accessToken,
    idToken,
    refreshToken,
    scopes: issued.scopes,
    expiresIn: toSeconds(lifetime),
  }
}

/** As if the user had just signed in, and allowed whatever they were asked. */
async function grantByUser(
  services: Services,
  parties: Caller & { user: User; scopes?: string[]; acr?: string; nonce?: string },
  author: Author,
): Promise<TokenRequest> {
  const { access, audit, codes, queries, refreshTokens, random } = services
  const { server, client, user, nonce } = parties
  const grantType = userGrantTypeOf(client.grantTypes)
  const hasDefaults = [...server.scopes.values()].some((scope) => scope.default)
  const asked = parties.scopes ?? (hasDefaults ? undefined : ['openid'])
  const { scopes } = await access.admit({ ...parties, grantType, scopes: asked })
  const { toAsk } = await reviewConsent(queries, parties, scopes, true)
  const { proofs, acr } = await assumeSignIn(services, parties)
  const redirectUri = client.redirectUris[0] ?? ''
  const authorization = { redirectUri, responseMode: 'query', responseType: ['code'], nonce }

  const grant = await audit.commit(author, async (change) => {
    await access.confirm(change.tx, parties)
    await saveConsent(change, parties, { granted: toAsk.map((scope) => scope.name), declined: [] })
    const id = orderedId('grant', change.now, random)
    const ids = { serverId: server.id, clientId: client.id, userId: user.id, sessionId: null }
    const fields = { ...ids, grantType, scopes, acr, ...summarizeProofs(proofs) }
    await insertGrant(change, id, fields, change.now + MAX_TOKEN_LIFETIME)
    // Nobody gets this code. It is where a refresh looks for the nonce.
    if (nonce !== undefined) await codes.issue(change, id, authorization)
    return { ...fields, id, user, refreshEndsAt: null, revokedBecause: null }
  })

  const commit: TokenRequest['commit'] = async (terms, withRefreshToken) => {
    if (!withRefreshToken) return undefined
    return audit.commit(author, (change) => refreshTokens.start(change, grant, terms))
  }
  return { server, client, grantType, grant, scopes, authorization, commit }
}

// With none that takes a user, the usual one is tried, and the refusal says what is missing.
function userGrantTypeOf(listed: string[]): string {
  if (listed.includes('authorization_code')) return 'authorization_code'
  const other = listed.find((type) => type !== 'client_credentials' && type !== 'refresh_token')
  return other ?? 'authorization_code'
}

async function spoil(
  { audit, keys, revoker }: Services,
  request: TokenRequest,
  issued: IssuedTokens,
  flaw: Order['flaw'],
  author: Author,
): Promise<Pick<IssuedTokens, 'accessToken' | 'idToken'>> {
  const { accessToken, idToken } = issued
  if (flaw === undefined) return issued
  if (flaw !== 'revoked') {
    const key = await keys.signingKey(request.server)
    return {
      accessToken: await forge(flaw, accessToken, key),
      // An encrypted one can't be read, let alone altered.
      idToken:
        idToken && !request.client.idTokenEncryption ? await forge(flaw, idToken, key) : idToken,
    }
  }
  await revoker.revoke(request, accessToken, author.origin)
  const id = request.grant?.id
  if (id) {
    await audit.commit(author, (change) => revokeGrants(change, { id }, 'a test asked for that'))
  }
  return issued
}
