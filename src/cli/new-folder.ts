import { mkdir, readdir, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { codeOf, messageOf, OperatorError } from '../logging/operator-error.ts'

type Content = string | Buffer | AsyncIterable<string>

/** Before the work begins, so that none is wasted and no file is overwritten. */
export async function requireEmptyFolder(folder: string): Promise<void> {
  const names = await readdir(folder).catch((error) => {
    if (codeOf(error) === 'ENOENT') return []
    throw new OperatorError(`Cannot use the folder ${folder}: ${messageOf(error)}`)
  })
  if (names.length > 0) throw new OperatorError(`${folder} is not empty. Name a new folder.`)
}

/** Only their owner can read the files, since they hold secrets and people's data. */
export async function writePrivately(folder: string, files: Record<string, Content>) {
  for (const [name, content] of Object.entries(files)) {
    try {
      await mkdir(folder, { recursive: true })
      await writeFile(join(folder, name), content, { flag: 'wx', mode: 0o600 })
    } catch (error) {
      if (error instanceof OperatorError) throw error
      throw new OperatorError(`Cannot write ${join(folder, name)}: ${messageOf(error)}`)
    }
  }
}
