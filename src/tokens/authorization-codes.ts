import type { Change } from '../audit/audit-log.ts'
import { hashToken } from '../secrets/digest.ts'
import { type Random, randomToken } from '../secrets/random.ts'
import { prepared, preparedInsert } from '../store/prepared.ts'
import type { Queries } from '../store/tables.ts'
import { SECOND } from '../time/clock.ts'
import { findGrant, type Grant } from './grants.ts'

const CODE_LIFETIME = 300 * SECOND

/** What the authorization request fixed for the token request. */
export interface CodeBinding {
  redirectUri: string
  codeChallenge?: string
  nonce?: string
  state?: string
  responseMode: string
  responseType: string[]
  keyThumbprint?: string
}

export interface StoredCode {
  hash: string
  grant: Grant
  binding: CodeBinding
  spentAt: number | null
  expiresAt: number
}

const insertRow = preparedInsert('authorization_codes')

const codeByHash = prepared((queries, { hash }: { hash: string }) =>
  queries.selectFrom('authorization_codes').selectAll().where('hash', '=', hash),
)

const bindingByGrant = prepared((queries, { grantId }: { grantId: string }) =>
  queries.selectFrom('authorization_codes').select('binding').where('grant_id', '=', grantId),
)

const markSpent = prepared((tx, { hash, now }: { hash: string; now: number }) =>
  tx
    .updateTable('authorization_codes')
    .set({ spent_at: now })
    .where('hash', '=', hash)
    .where('spent_at', 'is', null),
)

export class AuthorizationCodes {
  readonly #deps: { queries: Queries; random: Random }

  constructor(deps: { queries: Queries; random: Random }) {
    this.#deps = deps
  }

  async issue(change: Change, grantId: string, binding: CodeBinding): Promise<string> {
    const code = randomToken(this.#deps.random)
    await insertRow(change.tx, {
      hash: hashToken(code),
      grant_id: grantId,
      binding: JSON.stringify(binding),
      expires_at: change.now + CODE_LIFETIME,
    })
    return code
  }

  /** A spent code is found for as long as its grant lasts, so that a late replay is still caught. */
  async find(code: string): Promise<StoredCode | undefined> {
    const { queries } = this.#deps
    const row = await codeByHash.first(queries, { hash: hashToken(code) })
    const grant = row && (await findGrant(queries, row.grant_id))
    if (!row || !grant) return undefined
    const binding: CodeBinding = JSON.parse(row.binding)
    return { hash: row.hash, grant, binding, spentAt: row.spent_at, expiresAt: row.expires_at }
  }

  /** The nonce that the grant's code was asked for with, if there was a code and a nonce. */
  async nonceOf(grantId: string): Promise<string | undefined> {
    const row = await bindingByGrant.first(this.#deps.queries, { grantId })
    const binding: CodeBinding | undefined = row && JSON.parse(row.binding)
    return binding?.nonce
  }

  /** One conditional statement: of any number of callers, one gets `true`. */
  async spend(change: Change, code: StoredCode): Promise<boolean> {
    return (await markSpent.run(change.tx, { hash: code.hash, now: change.now })) === 1
  }
}
