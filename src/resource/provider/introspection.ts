import { VerificationError } from '../errors.ts'
import type { JsonObject } from '../values.ts'
import type { Provider } from './discovery.ts'

/** RFC 7662. Resolves to what the provider says of the token, if it is active. */
export async function introspect(provider: Provider, token: string): Promise<JsonObject> {
  const answer = await provider.connection.call({
    purpose: 'introspect the token',
    url: (await provider.endpoints.get()).introspection,
    form: { token, token_type_hint: 'access_token' },
    read(body) {
      if (typeof body.active === 'boolean') return body
      throw new Error('the answer does not say whether the token is active')
    },
  })
  if (answer.active) return answer
  const message = 'The provider says that the token is not active: revoked, expired or unknown.'
  throw new VerificationError('inactive', message)
}
