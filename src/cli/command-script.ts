import { closeSync, existsSync, fstatSync, openSync, readSync } from 'node:fs'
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
  const cachedData = existsSync(bytecodeFile) ? readLargeFile(bytecodeFile) : undefined

  const script = new Script(readLargeFile(filename).toString(), { filename, cachedData })
  script.runInThisContext()(createRequire(launcherUrl), launcherUrl)
  return { script, bytecodeFile }
}

/**
 * Into a resizable buffer, since V8 maps that by itself. Once glibc's malloc has freed a block of this
 * size, it holds on to more of all that is freed later: about 9 MB under load.
 */
function readLargeFile(path: string): Buffer {
  const file = openSync(path, 'r')
  try {
    const { size } = fstatSync(file)
    const bytes = Buffer.from(new ArrayBuffer(size, { maxByteLength: size }), 0, size)
    if (readSync(file, bytes) < size) throw new Error(`Could not read all of ${path}.`)
    return bytes
  } finally {
    closeSync(file)
  }
}
