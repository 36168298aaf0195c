import { spawnSync } from 'node:child_process'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'

const WARM_UP = fileURLToPath(new URL('warm-up.mjs', import.meta.url))

/** The command works without it, so a machine that can't run a server can still build one. */
export function saveBytecode() {
  const cwd = mkdtempSync(join(tmpdir(), 'grantor-build-'))
  // With none of the builder's variables, which could name a real database.
  const choices = { cwd, env: {}, encoding: 'utf8', timeout: 30_000, killSignal: 'SIGKILL' }
  const { status, stderr, error } = spawnSync(process.execPath, [WARM_UP], choices)
  rmSync(cwd, { recursive: true, force: true })
  if (status === 0) return
  console.warn(`No bytecode was saved, so grantor will start more slowly.\n${stderr || error}`)
}
