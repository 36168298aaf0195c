import { readAssertion } from './assertion.ts'
import type { ClientAuthMethod } from './method.ts'

export const privateKeyJwt: ClientAuthMethod = {
  name: 'private_key_jwt',
  read: (presentation) =>
    readAssertion(presentation, 'key', (client, { foreignKeys }, kid) =>
      foreignKeys.of(client, 'client', kid),
    ),
}
