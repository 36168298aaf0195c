import type { ClientAuthMethod } from './method.ts'
import { checkSecret } from './secret.ts'

export const clientSecretBasic: ClientAuthMethod = {
  name: 'client_secret_basic',
  read({ basic }) {
    if (!basic?.secrets.length) return undefined
    return { clientId: basic.clientId, check: (client) => checkSecret(client, basic.secrets) }
  },
}
