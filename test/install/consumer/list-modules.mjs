// Imports the given module, and prints the URL of each file that this loads.
import { writeSync } from 'node:fs'
import { register } from 'node:module'
import { isMainThread } from 'node:worker_threads'

export function load(url, context, nextLoad) {
  if (url.startsWith('file:')) writeSync(1, `${url}\n`)
  return nextLoad(url, context)
}

// Node runs this same file again on another thread, for the hook above.
if (isMainThread) {
  register(import.meta.url)
  await import(process.argv[2])
}
