import { secretsAsKeys } from '../../tokens/foreign-jwt.ts'
import { readAssertion } from './assertion.ts'
import type { ClientAuthMethod } from './method.ts'

export const clientSecretJwt: ClientAuthMethod = {
  name: 'client_secret_jwt',
  read: (presentation) =>
    readAssertion(presentation, 'secret', (client) => ({ keys: secretsAsKeys(client) })),
}
