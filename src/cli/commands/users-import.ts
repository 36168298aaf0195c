import { open } from 'node:fs/promises'
import type { Readable } from 'node:stream'
import { codeOf, messageOf, OperatorError } from '../../logging/operator-error.ts'
import { describeProblem } from '../../provisioning/definitions/check.ts'
import { ProvisioningError } from '../../provisioning/provisioning.ts'
import type { Row } from '../../provisioning/user-import/checking.ts'
import {
  type ImportChoices,
  type ImportOutcome,
  importUsers,
} from '../../provisioning/user-import/import-users.ts'
import type { Services } from '../../server/services.ts'
import { hasDefaultDatabase } from '../../server/storage.ts'
import { counted } from '../../text/counts.ts'
import { printable, quote, shorten } from '../../text/quote.ts'
import { commandAuthor } from '../database/author.ts'
import { withServices } from '../database/services.ts'
import type { ManagementOptions } from '../management/target.ts'
import { namesDatabase } from '../management/target.ts'
import { printOutcome } from '../terminal/output.ts'
import { Progress } from '../terminal/progress.ts'
import { readUsers } from '../user-files/read.ts'

interface Options extends ManagementOptions, ImportChoices {
  encoding?: string
}

const MOST_GROUPS_NAMED = 20

export async function importFile(file: string, options: Options): Promise<void> {
  const hasDatabase = namesDatabase(options) || (!options.url && hasDefaultDatabase())
  if (options.wantsServer || !hasDatabase) {
    throw new OperatorError(
      'An import is one transaction, so it needs the database. Give --data or --database-url.',
    )
  }
  const bytes = file === '-' ? process.stdin : await openFile(file)
  const { dryRun = false } = options
  const opening = dryRun ? { pretend: true } : { create: true }
  const work = (services: Services) => importFrom(bytes, services, options)
  const outcome = await withServices(options, work, opening).finally(() => bytes.destroy())

  const { bad, ...counts } = outcome
  if (bad > 0) throw new OperatorError(`Found ${counted(bad, 'bad row')}. Nothing was changed.`)
  printOutcome(options, { dryRun, ...counts }, summaryOf(outcome, dryRun))
}

async function importFrom(bytes: Readable, services: Services, options: Options) {
  const progress = new Progress()
  const remark = (words: string) => progress.remark(words)
  try {
    return await importUsers(services, {
      ...options,
      author: commandAuthor(services),
      rows: readUsers(bytes, { encoding: options.encoding, remark }),
      onBadRow: (row) => remark(describeRow(row)),
      onProgress: (stage, done, total) => progress.show(stage, done, total),
    })
  } catch (error) {
    if (!(error instanceof ProvisioningError)) throw error
    throw new OperatorError(printable(`${error.message} Nothing was changed.`))
  } finally {
    progress.clear()
  }
}

async function openFile(file: string): Promise<Readable> {
  const cannotRead = (why: string) => new OperatorError(printable(`Cannot read ${file}: ${why}`))
  const handle = await open(file).catch((error) => {
    throw cannotRead(codeOf(error) === 'ENOENT' ? 'there is no such file.' : messageOf(error))
  })
  if (!(await handle.stat()).isDirectory()) return handle.createReadStream()
  await handle.close()
  throw cannotRead('it is a folder.')
}

function describeRow({ place, user, problems }: Row): string {
  const login = user?.profile.login
  const whose = typeof login === 'string' ? `, ${quote(login)}` : ''
  const sentences = problems.map(({ field, message }) =>
    describeProblem({ field: shorten(field, 100), message }),
  )
  return `${place}${whose}: ${sentences.join(' ')}`
}

function summaryOf({ users, skipped, newGroups }: ImportOutcome, dryRun: boolean): string {
  const names = newGroups.slice(0, MOST_GROUPS_NAMED).map(quote)
  if (newGroups.length > names.length) names.push('…')
  const groups = `${counted(newGroups.length, 'group')}: ${names.join(', ')}`
  return [
    `${dryRun ? 'Would import' : 'Imported'} ${counted(users, 'user')}.`,
    skipped > 0 && `Passed over ${counted(skipped, 'existing user')}.`,
    names.length > 0 && `${dryRun ? 'Would make' : 'Made'} ${groups}.`,
    dryRun && 'Nothing was changed.',
  ]
    .filter(Boolean)
    .join(' ')
}
