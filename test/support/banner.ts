import { execFile } from 'node:child_process'
import { promisify } from 'node:util'

export const CURL_LINE = /^ +(curl .+)\n/m

/** Gives the curl line of `grantor dev` to a shell, as a reader would, and returns the answer. */
export async function pasteCurlLine(output, variables = {}) {
  const [, line] = CURL_LINE.exec(output)
  const env = { ...process.env, no_proxy: 'localhost', ...variables }
  const { stdout } = await promisify(execFile)('sh', ['-c', line], { env })
  return JSON.parse(stdout)
}
