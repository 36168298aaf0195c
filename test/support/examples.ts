import { fork } from 'node:child_process'
import { once } from 'node:events'
import { fileURLToPath } from 'node:url'
import { afterAll, beforeAll } from 'vitest'

const MOVABLE_TIME = new URL('movable-time.js', import.meta.url)

export const exampleFile = (path) =>
  fileURLToPath(new URL(`../../examples/${path}`, import.meta.url))

/** Runs an example on free ports for the tests of a file. Its `url` is the first that it prints. */
export function useExample(name) {
  let child
  let ended
  const example = {
    url: '',
    output: '',
    /** Moves the clock of the example's whole process. */
    async advanceClock(milliseconds) {
      child.send(milliseconds)
      await once(child, 'message')
    },
  }

  beforeAll(async () => {
    child = fork(exampleFile(`${name}/start.js`), {
      env: { ...process.env, FREE_PORTS: '1' },
      execArgv: ['--import', MOVABLE_TIME.href],
      stdio: ['ignore', 'pipe', 'inherit', 'ipc'],
    })
    ended = once(child, 'close')
    const [printed] = await Promise.race([once(child.stdout, 'data'), ended])
    example.output = String(printed)
    example.url = /http:\/\/localhost:\d+/.exec(example.output)?.[0]
    if (!example.url) throw new Error(`The example ${name} did not start.`)
  })
  afterAll(async () => {
    child.kill()
    await ended
  })
  return example
}
