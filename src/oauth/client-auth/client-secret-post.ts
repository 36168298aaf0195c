import type { ClientAuthMethod } from './method.ts'
import { checkSecret } from './secret.ts'

export const clientSecretPost: ClientAuthMethod = {
  name: 'client_secret_post',
  read({ parameters }) {
    const secret = parameters.get('client_secret')
    if (secret === undefined) return undefined
    const clientId = parameters.get('client_id') ?? ''
    return { clientId, check: (client) => checkSecret(client, [secret]) }
  },
}
