import { OperatorError } from '../logging/operator-error.ts'
import { secretCheck, type Vault } from '../secrets/vault.ts'
import type { Revision } from '../store/revision.ts'
import type { Queries } from '../store/tables.ts'
import { isoTime } from '../time/clock.ts'

interface Dependencies {
  queries: Queries
  revision: Revision
  vault: Vault
  /** The secret that this process was given and, around a rotation, the next one. */
  readSecrets(): Promise<string[]>
}

export function readSecretState(queries: Queries) {
  return queries
    .selectFrom('installation')
    .select(['organization_id', 'secret_check', 'former_secret', 'secret_rotated_at'])
    .executeTakeFirstOrThrow()
}

/** Keeps the vault on the secret that is in force. Each poll fails while this process lacks it. */
export function followMasterSecret(deps: Dependencies): void {
  const { queries, revision, vault, readSecrets } = deps
  let given: string[] = []

  const follow = async () => {
    const state = await readSecretState(queries)
    const { organization_id: owner, former_secret: sealedFormer } = state
    try {
      given = await readSecrets()
    } catch (error) {
      // A file that has gone since the start stops nothing.
      if (given.length === 0) throw error
    }
    const place = given.findIndex((secret) => secretCheck(secret, owner) === state.secret_check)
    // Another node may seal under the next secret a moment before this one learns to.
    const usable = place < 0 ? [] : given.slice(place)
    vault.use(usable)
    if (place < 0) throw new OperatorError(wrongSecret(state.secret_rotated_at))
    if (sealedFormer) vault.use([...usable, vault.open('former-secret', owner, sealedFormer)])
    return true
  }

  // One at a time, or a slow reading could put the vault back on an earlier secret.
  let latest = Promise.resolve(true)
  const afterEachChange = revision.cached(1, () => {
    latest = latest.then(follow, follow)
    return latest
  })
  revision.afterEachPoll(async () => {
    await afterEachChange()
  })
}

function wrongSecret(rotatedAt: number | null): string {
  return rotatedAt === null
    ? 'The master secret is not the one this database was created with. Set GRANTOR_SECRET to the original.'
    : `The master secret is not the one this database was given at ${isoTime(rotatedAt)}. Set GRANTOR_SECRET to that one.`
}
