import { AuthError } from '../../client/errors.ts'
import type { ProviderOptions } from '../../client/provider/options.ts'
import { OperatorError } from '../../logging/operator-error.ts'
import { printable } from '../../text/quote.ts'
import type { KnownClient } from './known-client.ts'

/** The client, as `grantor/client` takes it. */
export function providerOptions(issuer: string, client: KnownClient): ProviderOptions {
  const { id, secret, privateKey, privateKeyId, assertionAudience, authMethod } = client
  if (authMethod === 'private_key_jwt' && !privateKey) {
    throw new OperatorError(`The client ${id} signs with its private key. Give --private-key.`)
  }
  return {
    issuer,
    clientId: id,
    clientSecret: secret,
    clientAuthentication: authMethod === 'none' ? undefined : authMethod,
    privateKey,
    privateKeyId,
    assertionAudience,
  }
}

/** Throws what the client library threw as a message, with its options spelt as flags. */
export function asOperatorError(error: unknown): never {
  if (error instanceof AuthError) throw new OperatorError(printable(error.message))
  // It reports a wrong option as a TypeError.
  if (!(error instanceof TypeError)) throw error
  const message = error.message.replaceAll(
    /\b(?:an? )?(clientSecret|privateKeyId|privateKey|assertionAudience|redirectUri)\b/g,
    (_, name: string) => `--${name.replaceAll(/[A-Z]/g, '-$&').toLowerCase()}`,
  )
  throw new OperatorError(printable(message))
}
