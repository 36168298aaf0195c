import { type Author, systemAuthor } from '../audit/audit-log.ts'
import { resealAll } from '../keys/resealing.ts'
import { OperatorError } from '../logging/operator-error.ts'
import { readSecretState } from '../registry/master-secret.ts'
import type { Random } from '../secrets/random.ts'
import { secretCheck, Vault } from '../secrets/vault.ts'
import type { Database } from '../store/database.ts'
import type { Queries } from '../store/tables.ts'
import { type Clock, HOUR } from '../time/clock.ts'
import type { Provisioning } from './provisioning.ts'

/** Longer than any sign-in that was under way, whose sealed parts are not sealed anew. */
const FORMER_KEPT_FOR = 2 * HOUR

interface Dependencies {
  database: Database
  queries: Queries
  vault: Vault
  provisioning: Provisioning
  clock: Clock
  random: Random
}

/**
 * Puts `next` in force. The former secret is kept, sealed under it, until nothing is left under that:
 * so from this commit on the new secret alone opens everything, wherever the rest is interrupted.
 */
export async function switchMasterSecret(deps: Dependencies, author: Author, next: string) {
  const { queries, vault, provisioning, random } = deps
  const former = vault.requireSecret().text
  // Only one former secret is kept.
  if ((await readSecretState(queries)).former_secret) await resealAll(deps)

  await provisioning.edit(author, 'api', async ({ tx, now, record }) => {
    const { organization_id: owner, secret_check: check } = await readSecretState(tx)
    if (check !== secretCheck(former, owner)) {
      throw new OperatorError('Another command has just rotated the master secret.')
    }
    await tx
      .updateTable('installation')
      .set({
        secret_check: secretCheck(next, owner),
        former_secret: new Vault(next, random).seal('former-secret', owner, former),
        secret_rotated_at: now,
      })
      .execute()
    record({ type: 'system.secret.rotate' })
  })
}

/** Seals anew what a rotation missed or was not there to finish, and forgets the former secret. */
export async function finishSecretRotation(deps: Dependencies): Promise<void> {
  const { queries, vault, provisioning, clock, random } = deps
  const state = await readSecretState(queries)
  const { former_secret: former, secret_rotated_at: rotatedAt } = state
  if (former === null || rotatedAt === null || clock.now() < rotatedAt + FORMER_KEPT_FOR) return
  if (state.secret_check !== secretCheck(vault.requireSecret().text, state.organization_id)) return

  await resealAll(deps)
  await provisioning.edit(systemAuthor(random), 'api', async ({ tx, record }) => {
    const { numUpdatedRows } = await tx
      .updateTable('installation')
      .set({ former_secret: null })
      .where('former_secret', '=', former)
      .executeTakeFirstOrThrow()
    if (numUpdatedRows === 1n) record({ type: 'system.secret.forget_former' })
  })
}
