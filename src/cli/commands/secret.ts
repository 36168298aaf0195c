import { setTimeout as sleep } from 'node:timers/promises'
import { resealAll } from '../../keys/resealing.ts'
import { OperatorError } from '../../logging/operator-error.ts'
import { switchMasterSecret } from '../../provisioning/master-secret.ts'
import type { SecretSource } from '../../server/secret-source.ts'
import type { Services } from '../../server/services.ts'
import { secretSourceOf } from '../../server/storage.ts'
import { SECOND } from '../../time/clock.ts'
import { commandAuthor } from '../database/author.ts'
import { withServices } from '../database/services.ts'
import type { ManagementOptions } from '../management/target.ts'
import { printOutcome } from '../terminal/output.ts'
import { confirm } from '../terminal/prompts.ts'

const NODES_FOLLOW_WITHIN = SECOND

/** It can be run again after an interruption at any point. */
export function rotate(options: ManagementOptions): Promise<void> {
  const source = secretSourceOf(options)
  return withServices(options, async (services) => {
    const { file } = source
    const next = await chooseNext(source, options)
    if (services.vault.requireSecret().text !== next) await switchTo(next, services)
    await source.promoteNext()
    const resealed = await resealAll(services)

    const remaining = file
      ? `The new master secret is in ${file}. Back it up.`
      : 'Now move the value of GRANTOR_NEXT_SECRET to GRANTOR_SECRET, on every node.'
    const outcome = { resealed, secretFile: file ?? null }
    printOutcome(options, outcome, `Sealed ${resealed} records anew. ${remaining}`)
  })
}

async function chooseNext(source: SecretSource, options: ManagementOptions): Promise<string> {
  const [current, next] = await source.read()
  if (next === current) throw new OperatorError('The next master secret is the same as the old.')
  if (source.file) {
    await confirm(options, `This replaces ${source.file}. Earlier backups need a copy of it.`)
    return source.prepareNext()
  }
  if (next === undefined) {
    throw new OperatorError(
      'Give every server, and this command, the new secret as GRANTOR_NEXT_SECRET. ' +
        'Make one with: openssl rand -base64 32',
    )
  }
  await confirm(options, 'A server that was started without GRANTOR_NEXT_SECRET stops serving.')
  return next
}

async function switchTo(next: string, services: Services): Promise<void> {
  // At each change nodes read their secrets, so all can open what the first of them seals anew.
  await services.revision.raise(services.queries)
  await sleep(NODES_FOLLOW_WITHIN)
  await switchMasterSecret(services, commandAuthor(services), next)
  await sleep(NODES_FOLLOW_WITHIN)
}
