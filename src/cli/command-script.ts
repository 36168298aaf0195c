import { hash } from 'node:crypto'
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
  const source = readLargeFile(beside('command.js'))
  const bytecodeFile = beside(`bytecode/${bytecodeName(source)}`)
  const cachedData = existsSync(bytecodeFile) ? readLargeFile(bytecodeFile) : undefined

  // Not its path, since bytecode keeps the name that the script had at the build.
  const script = new Script(source.toString(), { filename: 'grantor/dist/command.js', cachedData })
  script.runInThisContext()(createRequire(launcherUrl), launcherUrl)
  return { script, bytecodeFile }
}

/** V8's own check would let bytecode through that is of another Node release, or of other source. */
function bytecodeName(source: Buffer): string {
  const { version, platform, arch } = process
  return [
    version,
    platform,
    arch,
    cachedDataVersionTag(),
    hash('sha256', source).slice(0, 16),
  ].join('-')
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
