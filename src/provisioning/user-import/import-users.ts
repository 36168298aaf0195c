import type { Author } from '../../audit/audit-log.ts'
import type { Clients } from '../../registry/clients.ts'
import type { Installation } from '../../registry/installation.ts'
import type { IdSource } from '../../secrets/ids.ts'
import type { Vault } from '../../secrets/vault.ts'
import type { PasswordAuthenticator } from '../../signin/authenticators/password.ts'
import type { Database } from '../../store/database.ts'
import { Scratch } from '../../store/scratch.ts'
import type { Queries } from '../../store/tables.ts'
import type { Provisioning } from '../provisioning.ts'
import type { Candidate } from './candidate.ts'
import { Checker, type Row } from './checking.ts'
import { GroupIndex } from './group-index.ts'
import { BATCH_SIZE, storeCandidates } from './storing.ts'

/** As many as Node has threads for. */
const HASHES_AT_ONCE = 4
/** A row of tiny values takes twenty times its length in memory. */
const BATCH_LENGTH = 512 * 1024

interface Dependencies {
  database: Database
  queries: Queries
  clients: Clients
  installation: Installation
  passwords: PasswordAuthenticator
  provisioning: Provisioning
  vault: Vault
  newId: IdSource
}

export interface ImportChoices {
  dryRun?: boolean
  createGroups?: boolean
  skipExisting?: boolean
  allowWeakPasswords?: boolean
}

interface ImportRequest extends ImportChoices {
  author: Author
  rows: AsyncIterable<Row>
  onBadRow(row: Row): void
  onProgress(stage: 'Checked' | 'Hashed' | 'Stored', done: number, total?: number): void
}

/** Unless `bad` is 0, nothing was stored. */
export interface ImportOutcome {
  users: number
  skipped: number
  bad: number
  newGroups: string[]
}

/**
 * Stores all of the users or none. Checking and hashing come first, and keep their results on disk,
 * so that memory stays flat and the transaction, which holds up other changes, only writes.
 */
export async function importUsers(deps: Dependencies, request: ImportRequest) {
  const scratch = new Scratch<Candidate>()
  try {
    const outcome = await checkRows(deps, request, scratch)
    if (request.dryRun || outcome.bad > 0 || outcome.users === 0) return outcome
    const { author, onProgress } = request
    await hashPasswords(deps, scratch, (done) => onProgress('Hashed', done, scratch.size))
    await deps.database.widenCache()
    await deps.provisioning.edit(author, 'api', (edit) =>
      storeCandidates(edit, scratch, outcome.newGroups, (done) =>
        onProgress('Stored', done, scratch.size),
      ),
    )
    return outcome
  } finally {
    scratch.close()
  }
}

async function checkRows(
  deps: Dependencies,
  request: ImportRequest,
  scratch: Scratch<Candidate>,
): Promise<ImportOutcome> {
  const settings = await deps.installation.settings()
  const groups = await GroupIndex.load(deps.queries)
  const checker = new Checker({ ...deps, ...request, settings, groups, scratch })
  let batch: Row[] = []
  let length = 0
  for await (const row of request.rows) {
    batch.push(row)
    length += row.length ?? 0
    if (batch.length < BATCH_SIZE && length < BATCH_LENGTH) continue
    await checker.check(batch)
    batch = []
    length = 0
    request.onProgress('Checked', scratch.size + checker.skipped + checker.bad)
  }
  await checker.check(batch)
  const { skipped, bad, missingGroups } = checker
  return { users: scratch.size, skipped, bad, newGroups: missingGroups }
}

async function hashPasswords(
  { passwords, vault }: Dependencies,
  scratch: Scratch<Candidate>,
  onProgress: (done: number) => void,
): Promise<void> {
  const hashOne = async ({ sealedPassword, ...user }: Candidate, place: number) => {
    if (sealedPassword === undefined) return
    const password = vault.open('imported-password', user.id, sealedPassword)
    scratch.replace(place, { ...user, passwordHash: await passwords.hash(password) })
  }
  for (const { start, items } of scratch.batches(HASHES_AT_ONCE)) {
    if (items.every((user) => user.sealedPassword === undefined)) continue
    await Promise.all(items.map((user, index) => hashOne(user, start + index)))
    onProgress(start + items.length)
  }
}
