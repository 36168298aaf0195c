import type { ClientSettings } from '../registry/clients.ts'
import type { Policy, Rule } from '../registry/policies.ts'

type Asker = Pick<ClientSettings, 'grantTypes'> & { id: string }

/** Whether some request of the client could match a rule, whoever its user and whatever its scopes. */
export function mayAdmit(policies: Policy[], client: Asker): boolean {
  return rulesThatMayAdmit(policies, client).length > 0
}

/** In the order in which they are tried. */
export function rulesThatMayAdmit(policies: Policy[], client: Asker): Rule[] {
  return policies
    .filter(
      ({ status, clients }) => status === 'active' && (!clients || clients.includes(client.id)),
    )
    .flatMap(({ rules }) => rules)
    .filter(({ status }) => status === 'active')
    .filter(
      ({ grantTypes }) =>
        !grantTypes || grantTypes.some((type) => client.grantTypes.includes(type)),
    )
}
