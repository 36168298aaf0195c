import { Refusal } from '../http/refusal.ts'
import type { EcdsaSigner } from '../keys/ecdsa.ts'
import type { ForeignKeys } from '../keys/foreign-keys.ts'
import type { KeyRing } from '../keys/key-ring.ts'
import { signJwt } from '../keys/signing-key.ts'
import type { Client } from '../registry/clients.ts'
import type { AuthorizationServer, Servers } from '../registry/servers.ts'
import { sha256 } from '../secrets/digest.ts'
import type { JsonObject } from '../store/json.ts'
import type { Draft } from './drafts.ts'
import type { Caller } from './grants.ts'

export const CONTENT_ENCRYPTION = 'A256GCM'

interface Dependencies {
  servers: Servers
  keys: KeyRing
  foreignKeys: ForeignKeys
  ecdsaSigner: EcdsaSigner
}

export class TokenSigner {
  readonly #deps: Dependencies

  constructor(deps: Dependencies) {
    this.#deps = deps
  }

  async sign(server: AuthorizationServer, claims: JsonObject, typ?: string): Promise<string> {
    const { servers, keys, ecdsaSigner } = this.#deps
    // The algorithm may have changed during the request, and only the new one's key is published.
    const key = await keys.signingKey((await servers.findCustom(server.id)) ?? server)
    return signJwt(key, claims, typ, ecdsaSigner)
  }

  accessToken({ server }: Caller, { claims }: Draft): Promise<string> {
    return this.sign(
      server,
      claims,
      server.profile.tokenShape === 'standard' ? 'at+jwt' : undefined,
    )
  }

  /** It vouches for the access token and the code that travel with it. */
  async idToken(caller: Caller, draft: Draft, beside: { accessToken?: string; code?: string }) {
    const { accessToken, code } = beside
    const claims = Object.assign({}, draft.claims)
    if (accessToken) claims.at_hash = leftHalfOfHash(accessToken)
    if (code) claims.c_hash = leftHalfOfHash(code)
    return this.#encryptIfWanted(caller.client, await this.sign(caller.server, claims))
  }

  /** Back-Channel Logout §2.6: a client whose ID tokens are encrypted expects the same of these. */
  async logoutToken({ server, client }: Caller, claims: JsonObject): Promise<string> {
    return this.#encryptIfWanted(client, await this.sign(server, claims, 'logout+jwt'))
  }

  /** OIDC Core §10.2: signed first, then encrypted. */
  async #encryptIfWanted(client: Client, signed: string): Promise<string> {
    const alg = client.idTokenEncryption
    if (!alg) return signed
    const { keys, problem } = await this.#deps.foreignKeys.of(client, 'client')
    const recipient = keys.find((key) => key.algorithms.includes(alg))
    if (!recipient) {
      throw new Refusal('server_error', 'The ID token could not be encrypted for the client.', {
        status: 400,
        cause: problem ?? `The client ${client.id} publishes no RSA key for ${alg}.`,
        fix: "Publish an encryption key at the client's `jwksUri`.",
      })
    }
    const { CompactEncrypt } = await import('jose')
    return new CompactEncrypt(Buffer.from(signed))
      .setProtectedHeader({ alg, enc: CONTENT_ENCRYPTION, cty: 'JWT', kid: recipient.kid })
      .encrypt(recipient.key)
  }
}

/** OIDC Core §3.3.2.11 */
function leftHalfOfHash(text: string): string {
  return sha256(text).subarray(0, 16).toString('base64url')
}
