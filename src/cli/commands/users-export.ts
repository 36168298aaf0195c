import { createWriteStream } from 'node:fs'
import { lstat, rename, rm } from 'node:fs/promises'
import { pipeline } from 'node:stream/promises'
import { codeOf, messageOf, OperatorError } from '../../logging/operator-error.ts'
import { randomToken, systemRandom } from '../../secrets/random.ts'
import { printable } from '../../text/quote.ts'
import { withApi } from '../management/connect.ts'
import type { ManagementOptions } from '../management/target.ts'
import { jsonArray, printAll, remark } from '../terminal/output.ts'
import { confirm } from '../terminal/prompts.ts'
import { exportedUsers } from '../user-files/exported-users.ts'
import { writeCsv } from '../user-files/write-csv.ts'

interface Options extends ManagementOptions {
  format?: 'csv' | 'json'
}

/** Without it, Excel reads UTF-8 as the system's code page. */
const BYTE_ORDER_MARK = '\uFEFF'

export function exportFile(file: string | undefined, options: Options): Promise<void> {
  const suggestsJson = options.json || /\.json$/i.test(file ?? '')
  const format = options.format ?? (suggestsJson ? 'json' : 'csv')
  return withApi(options, async (api) => {
    const users = await exportedUsers(api)
    const pieces = format === 'json' ? jsonArray(users()) : writeCsv(users)
    if (file === undefined || file === '-') return printAll(pieces)

    await requireReplaceable(file, options)
    await writeWhole(file, async function* () {
      if (format === 'csv') yield BYTE_ORDER_MARK
      yield* pieces
    })
    remark(`Wrote the users to ${file}, without their passwords.`)
  })
}

async function requireReplaceable(file: string, options: Options): Promise<void> {
  const existing = await lstat(file).catch(() => undefined)
  if (!existing) return
  if (!existing.isFile()) throw new OperatorError(printable(`${file} is not a plain file.`))
  await confirm(options, `This replaces ${file}.`)
}

/** The file appears whole or not at all, and only its owner can read it. */
async function writeWhole(file: string, pieces: () => AsyncIterable<string>): Promise<void> {
  const draft = `${file}.${randomToken(systemRandom)}`
  try {
    await pipeline(pieces, createWriteStream(draft, { mode: 0o600 }))
    await rename(draft, file)
  } catch (error) {
    await rm(draft, { force: true })
    if (error instanceof OperatorError) throw error
    const why = codeOf(error) === 'ENOENT' ? 'there is no such folder.' : messageOf(error)
    throw new OperatorError(printable(`Cannot write ${file}: ${why}`))
  }
}
