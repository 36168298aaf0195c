import { randomUUID } from 'node:crypto'
import { mkdir, open, readFile, rename, rm, stat } from 'node:fs/promises'
import { dirname, resolve } from 'node:path'
import { setTimeout as delay } from 'node:timers/promises'
import { isRecord, isText } from '../checks.ts'
import type { Settings } from '../provider/options.ts'
import type { SignIn } from '../tokens.ts'

const LOCK_POLL = 50
/** A renewal is at most this many calls to the provider: two to discover, two grants, one for keys. */
const CALLS_PER_RENEWAL = 5

export interface TokenStorage {
  read(): Promise<SignIn | undefined>
  write(signIn: SignIn): Promise<void>
  remove(): Promise<void>
  /** Runs `task` while nobody else may change the tokens. */
  exclusively<Result>(task: () => Promise<Result>): Promise<Result>
}

export function inMemory(): TokenStorage {
  let held: SignIn | undefined
  let queue: Promise<unknown> = Promise.resolve()
  return {
    read: async () => held,
    async write(signIn) {
      held = signIn
    },
    async remove() {
      held = undefined
    },
    exclusively(task) {
      const result = queue.then(task)
      queue = Promise.allSettled([result]).then(() => undefined)
      return result
    },
  }
}

export function inFile(file: string, { name, clientId, timeout }: Settings): TokenStorage {
  const path = resolve(file)
  const lock = `${path}.lock`
  return {
    async read() {
      const saved = parse(await readFile(path, 'utf8').catch(ignoreMissing))
      // Tokens from one provider must never be sent to another.
      const isOurs = saved?.provider === name && saved.clientId === clientId
      return isOurs && isSignIn(saved) ? saved : undefined
    },
    write: (signIn) =>
      writeAtomically(path, JSON.stringify({ provider: name, clientId, ...signIn }, null, 2)),
    remove: () => rm(path, { force: true }),
    // Two runs of a tool that both spent one rotating refresh token would end the grant.
    async exclusively(task) {
      await mkdir(dirname(path), { recursive: true, mode: 0o700 })
      while (!(await tryLock(lock, CALLS_PER_RENEWAL * timeout * 1000))) await delay(LOCK_POLL)
      try {
        return await task()
      } finally {
        await rm(lock, { recursive: true, force: true })
      }
    },
  }
}

async function writeAtomically(path: string, text: string): Promise<void> {
  const draft = `${path}.${randomUUID()}.tmp`
  try {
    const handle = await open(draft, 'wx', 0o600)
    try {
      await handle.writeFile(`${text}\n`)
      await handle.sync()
    } finally {
      await handle.close()
    }
    await rename(draft, path)
  } finally {
    await rm(draft, { force: true })
  }
}

/** A lock older than `longest` was left by a process that died. Its age is by the system's clock. */
async function tryLock(lock: string, longest: number): Promise<boolean> {
  try {
    await mkdir(lock)
    return true
  } catch (error) {
    if (!isRecord(error) || error.code !== 'EEXIST') throw error
    const held = await stat(lock).catch(ignoreMissing)
    const isAbandoned = held && Math.abs(Date.now() - held.mtimeMs) > longest
    if (isAbandoned) await rm(lock, { recursive: true, force: true })
    return false
  }
}

function ignoreMissing(error: unknown): undefined {
  if (isRecord(error) && error.code === 'ENOENT') return undefined
  throw error
}

/** A damaged file counts as no sign-in. JSON's own error would quote the tokens. */
function parse(text = ''): Record<string, unknown> | undefined {
  try {
    const value: unknown = JSON.parse(text)
    return isRecord(value) ? value : undefined
  } catch {
    return undefined
  }
}

function isSignIn(saved: object): saved is SignIn {
  const tokens = 'tokens' in saved ? saved.tokens : undefined
  return isRecord(tokens) && isText(tokens.accessToken) && Array.isArray(tokens.scopes)
}
