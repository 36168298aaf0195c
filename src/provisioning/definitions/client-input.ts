import { activeValues } from '../../registry/client-credentials.ts'
import type { Client } from '../../registry/clients.ts'
import { formatDuration } from '../../time/duration.ts'
import { sourceToConfig } from './claim.ts'
import type { ClientInput } from './client.ts'

/** A stored client as the config file would have it, but for its assignments. */
export function toClientInput(client: Client): ClientInput {
  const { epoch, secrets, keys, annotations, selfRegistered, ...defined } = client
  const { refreshToken, groupsClaim, ...settings } = defined
  const [secret, secondSecret] = activeValues(secrets)
  return {
    ...settings,
    grantTypes: settings.grantTypes as ClientInput['grantTypes'],
    secret,
    secondSecret,
    refreshToken: { ...refreshToken, gracePeriod: formatDuration(refreshToken.gracePeriod) },
    groupsClaim: groupsClaim && { name: groupsClaim.name, ...sourceToConfig(groupsClaim.source) },
  }
}
