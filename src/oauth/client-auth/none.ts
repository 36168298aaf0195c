import { isPublic } from '../../registry/clients.ts'
import type { ClientAuthMethod } from './method.ts'

export const none: ClientAuthMethod = {
  name: 'none',
  read({ basic, parameters }) {
    // Okta's JS SDK names a public client with a Basic header that holds its id alone.
    const clientId = basic?.clientId ?? parameters.get('client_id')
    if (!clientId) return undefined
    return {
      clientId,
      check(client) {
        if (isPublic(client)) return undefined
        return {
          cause: `No secret was sent, and the client ${client.id} has one.`,
          fix: 'Send the secret by Basic authentication, or as client_secret in the form.',
        }
      },
    }
  },
}
