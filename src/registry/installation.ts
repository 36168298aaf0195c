import type { AuditSettings } from '../audit/retention.ts'
import { FACTOR_METHODS, type FactorMethod } from '../directory/factor-methods.ts'
import type { RateLimitName } from '../http/limit-refusals.ts'
import type { Vault } from '../secrets/vault.ts'
import type { StoreLimits } from '../store/capacity.ts'
import type { Revision } from '../store/revision.ts'
import type { Queries } from '../store/tables.ts'
import { DAY, HOUR } from '../time/clock.ts'
import { DEFAULT_KEY_ROTATION, type KeyRotation } from './server-settings.ts'

export type Logo = { url: string } | { mediaType: string; base64: string }

export interface Organization {
  name: string
  color: string
  logo?: Logo
}

export interface Settings {
  organization: Organization
  sessions: { lifetime: number; idleTimeout: number }
  passwords: { minLength: number }
  passwordReset: { enabled: boolean; requireNonEmailFactor?: boolean }
  passwordMigration?: { oktaUrl: string }
  /** Without `domains`, any address will do. `groups` are names. */
  registration: { enabled: boolean; domains?: string[]; groups: string[] }
  /** `requiredFor` names groups. */
  secondFactor: {
    requiredFor: string[]
    /** Left out: true, except in development. */
    requiredForAdministrators?: boolean
    authenticators: FactorMethod[]
  }
  orgServer: { keyRotation: KeyRotation }
  audit: AuditSettings
  /** Requests a minute. */
  rateLimits: Record<RateLimitName, number>
  storeLimits: StoreLimits
  /** The hosts and ranges that a client's URL may reach though they are not public. */
  outbound: { allow: string[] }
  /** The data is the demo of `grantor dev`, whose passwords are public. */
  demo: boolean
}

export const DEFAULT_SETTINGS: Settings = {
  organization: { name: 'Grantor', color: '#2f5bd7' },
  sessions: { lifetime: DAY, idleTimeout: 2 * HOUR },
  // NIST SP 800-63B-4 §3.1.1.2, for a password that may be the only factor.
  passwords: { minLength: 15 },
  passwordReset: { enabled: true },
  registration: { enabled: false, groups: [] },
  orgServer: { keyRotation: DEFAULT_KEY_ROTATION },
  audit: { retention: 90 * DAY, maxAnonymousEvents: 50_000 },
  rateLimits: { client: 300_000, user: 30_000, address: 60_000, management: 120_000 },
  storeLimits: { client: 1_000_000, user: 100_000, address: 100_000, allAddresses: 1_000_000 },
  outbound: { allow: [] },
  secondFactor: { requiredFor: [], authenticators: [...FACTOR_METHODS] },
  demo: false,
}

interface Dependencies {
  queries: Queries
  revision: Revision
  vault: Vault
  development: boolean
}

/** The one row that says whose database this is, with the settings that are not per server. */
export class Installation {
  readonly settings: () => Promise<Settings>
  /** The settings at the last poll, for code that can't wait or is inside a transaction. */
  latest = DEFAULT_SETTINGS

  private constructor(
    readonly organizationId: string,
    { queries, revision, development }: Dependencies,
  ) {
    this.settings = revision.cached(1, async () => {
      const stored = await readSettings(queries)
      const secondFactor = { requiredForAdministrators: !development, ...stored.secondFactor }
      return { ...stored, secondFactor }
    })
    revision.afterEachPoll(async () => {
      this.latest = await this.settings()
    })
  }

  /** Claims an empty database for the master secret. */
  static async open(deps: Dependencies, newOrganizationId: string): Promise<Installation> {
    const { queries, vault } = deps
    const select = queries.selectFrom('installation').select('organization_id')
    if (!(await select.executeTakeFirst())) {
      await queries
        .insertInto('installation')
        .values({
          singleton: 1,
          organization_id: newOrganizationId,
          secret_check: vault.digest('secret-check', newOrganizationId),
          revision: 0,
          settings: JSON.stringify(DEFAULT_SETTINGS),
        })
        .onConflict((conflict) => conflict.doNothing())
        .execute()
    }

    const row = await select.executeTakeFirstOrThrow()
    return new Installation(row.organization_id, deps)
  }
}

export async function readSettings(queries: Queries): Promise<Settings> {
  const row = await queries.selectFrom('installation').select('settings').executeTakeFirstOrThrow()
  // An older release stored fewer members.
  return { ...DEFAULT_SETTINGS, ...JSON.parse(row.settings) }
}

export async function putSettings(tx: Queries, settings: Settings): Promise<void> {
  await tx
    .updateTable('installation')
    .set({ settings: JSON.stringify(settings) })
    .execute()
}
