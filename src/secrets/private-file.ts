import { link, open, rename, rm, writeFile } from 'node:fs/promises'
import { codeOf } from '../logging/operator-error.ts'
import { randomToken, systemRandom } from './random.ts'

/** Writes an owner-only file unless it exists. It appears whole, and the first of two writers wins. */
export async function createPrivateFile(file: string, text: string): Promise<void> {
  const draft = await writeDraft(file, text, 0o600)
  try {
    await link(draft, file)
  } catch (error) {
    if (codeOf(error) !== 'EEXIST') throw error
  } finally {
    await rm(draft)
  }
}

/** A reader sees the old file or the new one, never a part. */
export async function replaceFile(file: string, text: string, mode: number): Promise<void> {
  await rename(await writeDraft(file, text, mode), file)
}

/** Makes a folder's new names outlast a power cut. Windows has no such call. */
export async function syncFolder(folder: string): Promise<void> {
  if (process.platform === 'win32') return
  const handle = await open(folder)
  await handle.sync().finally(() => handle.close())
}

async function writeDraft(file: string, text: string, mode: number): Promise<string> {
  const draft = `${file}.${randomToken(systemRandom)}`
  await writeFile(draft, text, { mode, flush: true })
  return draft
}
