import { existsSync, readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { fileURLToPath } from 'node:url'
import { cachedDataVersionTag } from 'node:v8'
import { Script } from 'node:vm'

/**
 * Runs the command line, which the build makes into one script beside `launcherUrl`. Node 20 keeps no
 * bytecode for a module, and compiling would be a quarter of a start. The build saves the script's.
 */
export function runCommandScript(launcherUrl: string) {
  const beside = (name: string) => fileURLToPath(new URL(name, launcherUrl))
  const filename = beside('command.js')
  // V8's own check of bytecode lets that of another Node release through.
  const bytecodeFile = beside(
    `bytecode/${process.version}-${process.arch}-${cachedDataVersionTag()}`,
  )
  const cachedData = existsSync(bytecodeFile) ? readFileSync(bytecodeFile) : undefined

  const script = new Script(readFileSync(filename, 'utf8'), { filename, cachedData })
  script.runInThisContext()(createRequire(launcherUrl), launcherUrl)
  return { script, bytecodeFile }
}
