import type { UserRecord } from '../../directory/users.ts'
import { quote } from '../../text/quote.ts'
import { ProvisioningError } from '../provisioning.ts'

/** A deactivated user gains no group, app or right. */
export function requireNotDeactivated({ login, status }: UserRecord, field?: string): void {
  if (status !== 'DEPROVISIONED') return
  throw new ProvisioningError(`The user ${quote(login)} is deactivated.`, field)
}
