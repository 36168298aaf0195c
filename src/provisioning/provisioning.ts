import type { AuditLog, Author, Change } from '../audit/audit-log.ts'
import type { Factors } from '../directory/factors.ts'
import type { Deliveries } from '../registry/channels.ts'
import type { Clients } from '../registry/clients.ts'
import type { Hooks } from '../registry/hooks.ts'
import type { IdentityProviders } from '../registry/identity-providers.ts'
import type { TrustedIssuers } from '../registry/trusted-issuers.ts'
import type { TrustedOrigins } from '../registry/trusted-origins.ts'
import type { IdSource } from '../secrets/ids.ts'
import type { Random } from '../secrets/random.ts'
import type { Vault } from '../secrets/vault.ts'
import type { Capacity } from '../store/capacity.ts'
import type { Database } from '../store/database.ts'
import type { Revision } from '../store/revision.ts'
import type { ManagedBy } from '../store/tables.ts'

/** A change that the stored data doesn't allow. Its transaction is rolled back. */
export class ProvisioningError extends Error {
  constructor(
    message: string,
    /** The member of the input that is at fault. */
    readonly field?: string,
  ) {
    super(message)
  }
}

interface Tools {
  capacity: Capacity
  clients: Clients
  hooks: Hooks
  factors: Factors
  deliveries: Deliveries
  trustedOrigins: TrustedOrigins
  trustedIssuers: TrustedIssuers
  identityProviders: IdentityProviders
  newId: IdSource
  random: Random
  vault: Vault
}

/** A change of configuration under way: what the functions of this folder work on. */
export interface Edit extends Change, Tools {
  manager: ManagedBy
}

interface Dependencies extends Tools {
  database: Database
  audit: AuditLog
  revision: Revision
}

/** The one road to a change. It commits whole, with its audit events, and then shows at once. */
export class Provisioning {
  readonly #deps: Dependencies

  constructor(deps: Dependencies) {
    this.#deps = deps
  }

  async edit<T>(author: Author, manager: ManagedBy, work: (edit: Edit) => Promise<T>): Promise<T> {
    const { database, audit, revision } = this.#deps
    const tools: Tools = this.#deps
    const result = await audit.commit(author, async (change) => {
      await database.lock(change.tx, 'configuration')
      await revision.raise(change.tx)
      return work({ ...tools, ...change, manager })
    })
    await revision.announce()
    return result
  }
}
