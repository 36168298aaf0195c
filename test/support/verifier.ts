import { onTestFinished } from 'vitest'
import { createVerifier, VerificationError } from '../../src/resource/index.ts'
import { SERVICE } from './example.ts'
import { startProxy } from './provider-proxy.ts'

export const MODES = ['local', 'remote', 'hybrid', 'live']

/** A verifier for one test, which reaches its provider through `proxy` and collects its `errors`. */
export async function startVerifier(options) {
  const proxy = await startProxy(new URL(options.issuer).origin)
  const errors = []
  const verifier = createVerifier({
    internalUrl: proxy.url,
    onProviderError: (error) => errors.push(error),
    ...options,
  })
  onTestFinished(() => verifier.close())
  return { verifier, proxy, errors }
}

/** The options of an API behind a test server's `default`, on that server's clock. */
export function apiOf(grantor, options = {}) {
  return {
    issuer: grantor.at().issuer,
    audience: 'api://default',
    clientId: SERVICE.id,
    clientSecret: SERVICE.secret,
    now: () => grantor.now(),
    ...options,
  }
}

export async function serviceToken(grantor, server = 'default', client = SERVICE) {
  return (await grantor.at(server).clientCredentials(client, 'weather:read')).body.access_token
}

/** `accepted`, or the code of the refusal. */
export async function outcome(verification) {
  try {
    await verification
    return 'accepted'
  } catch (error) {
    if (error instanceof VerificationError) return error.code
    throw error
  }
}

/** The token with some of its header or claims replaced, and its old signature. */
export function tampered(token, { header = {}, claims = {} }) {
  const [oldHeader, oldClaims, signature] = token.split('.')
  const merge = (part, changes) => {
    const merged = { ...JSON.parse(Buffer.from(part, 'base64url').toString()), ...changes }
    return Buffer.from(JSON.stringify(merged)).toString('base64url')
  }
  return [merge(oldHeader, header), merge(oldClaims, claims), signature].join('.')
}
