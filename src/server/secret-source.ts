import { existsSync } from 'node:fs'
import { chown, rename, stat } from 'node:fs/promises'
import { dirname, join } from 'node:path'
import { readTextFile } from '../config/small-file.ts'
import { messageOf, OperatorError } from '../logging/operator-error.ts'
import { createPrivateFile, syncFolder } from '../secrets/private-file.ts'
import { randomToken, systemRandom } from '../secrets/random.ts'

const SECRET_FILE = 'master-secret'
const MIN_LENGTH = 32

export type Secrets = [first: string, ...next: string[]]

/** Where the master secret comes from, and the one that a rotation puts in its place. */
export class SecretSource {
  readonly #given: string | undefined
  readonly #givenNext = process.env.GRANTOR_NEXT_SECRET?.trim() || undefined
  /** Nothing if the secret is given, or there is no data folder. */
  readonly file: string | undefined

  constructor(folder: string | undefined, given = process.env.GRANTOR_SECRET) {
    this.#given = given?.trim() || undefined
    this.file = folder === undefined || this.#given ? undefined : join(folder, SECRET_FILE)
  }

  /** The files that may hold a secret. */
  get files(): string[] {
    return this.file ? [this.file, nextTo(this.file)] : []
  }

  /** For a new database. */
  async create(): Promise<void> {
    if (this.file) await createPrivateFile(this.file, `${randomToken(systemRandom)}\n`)
  }

  /** The secret and, if there is one, the next. The database tells which of them is in force. */
  async read(): Promise<Secrets> {
    const { file } = this
    // In this order, since a rotation may rename the first file to the second meanwhile.
    const next = (file && (await readIfThere(nextTo(file)))) || this.#givenNext
    const secret = this.#given ?? (file && (await readIfThere(file)))
    if (!secret) {
      throw new OperatorError(
        file
          ? `The database's master secret is missing. Set GRANTOR_SECRET, or restore ${file}.`
          : 'PostgreSQL needs GRANTOR_SECRET, the same on every node. Make one with: openssl rand -base64 32',
      )
    }
    requireLength(secret, 'master secret (GRANTOR_SECRET)')
    if (next === undefined) return [secret]
    requireLength(next, 'next master secret (GRANTOR_NEXT_SECRET)')
    return [secret, next]
  }

  /** Puts the next secret beside `file`, where servers find it, unless one is there already. */
  async prepareNext(): Promise<string> {
    const [, next = randomToken(systemRandom)] = await this.read()
    await this.#change(async (file) => {
      await createPrivateFile(nextTo(file), `${next}\n`)
      // The command may run as root, and the server as the owner of its folder.
      const { uid, gid } = await stat(file)
      if (process.getuid?.() === 0) await chown(nextTo(file), uid, gid)
      // The file must outlast a power cut before the database depends on it.
      await syncFolder(dirname(file))
    })
    // Of two commands at once, only one has written the file.
    return (await this.read())[1] ?? next
  }

  async promoteNext(): Promise<void> {
    await this.#change((file) => rename(nextTo(file), file))
  }

  async #change(work: (file: string) => Promise<void>): Promise<void> {
    if (!this.file) return
    await work(this.file).catch((error) => {
      throw new OperatorError(`Cannot replace ${this.file}: ${messageOf(error)}`)
    })
  }
}

function nextTo(file: string): string {
  return `${file}.next`
}

function readIfThere(file: string): Promise<string | undefined> {
  return readTextFile(file, 4096).then(
    (text) => text.trim(),
    (error) => (existsSync(file) ? Promise.reject(error) : undefined),
  )
}

function requireLength(secret: string, name: string): void {
  if (secret.length >= MIN_LENGTH) return
  throw new OperatorError(`The ${name} needs ${MIN_LENGTH} characters or more.`)
}
