import type { ClientSettings } from '../registry/clients.ts'
import type { Policy } from '../registry/policies.ts'

/** Whether some request of the client could match a rule, whoever its user and whatever its scopes. */
export function mayAdmit(
  policies: Policy[],
  client: Pick<ClientSettings, 'grantTypes'> & { id: string },
): boolean {
  return policies
    .filter(
      ({ status, clients }) => status === 'active' && (!clients || clients.includes(client.id)),
    )
    .flatMap(({ rules }) => rules)
    .filter(({ status }) => status === 'active')
    .some(
      ({ grantTypes }) =>
        !grantTypes || grantTypes.some((type) => client.grantTypes.includes(type)),
    )
}
