import { fileURLToPath } from 'node:url'
import { useProgram } from './other-languages.ts'

/** Runs a program of `interop/node` for the tests of a file or group. `env` is called as they begin. */
export function useNodeProgram(name, env) {
  const path = fileURLToPath(new URL(`../../interop/node/${name}`, import.meta.url))
  useProgram(/Listening/, () => ({ file: process.execPath, args: [path], env: env() }))
}
