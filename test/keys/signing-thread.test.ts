import { generateKeyPairSync, verify } from 'node:crypto'
import { once } from 'node:events'
import { join } from 'node:path'
import { setImmediate } from 'node:timers/promises'
import { build } from 'esbuild'
import { expect, onTestFinished, test } from 'vitest'
import { SigningThread } from '../../src/keys/signing-thread.ts'
import { workingFolder } from '../support/command.ts'

const PAIRS = [1, 2, 3].map(() => generateKeyPairSync('ec', { namedCurve: 'P-256' }))

/** Signs different texts with different keys, all at once, and counts the signatures that fit. */
async function countSound(thread, count) {
  const signing = Array.from({ length: count }, async (_, place) => {
    const { privateKey, publicKey } = PAIRS[place % PAIRS.length]
    const text = `token ${place}`
    const signature = Buffer.from(await thread.sign({ key: privateKey, text }), 'base64url')
    const key = { key: publicKey, dsaEncoding: 'ieee-p1363' }
    return verify('sha256', Buffer.from(text), key, signature)
  })
  return (await Promise.all(signing)).filter(Boolean).length
}

async function runningThread() {
  const errors = []
  const thread = new SigningThread({ error: (message) => errors.push(message) })
  const started = once(process, 'worker')
  expect(await countSound(thread, 8)).toBe(8)
  const [worker] = await started
  onTestFinished(() => worker.terminate())
  await once(worker, 'online')
  const answered = []
  worker.on('message', (signatures) => answered.push(signatures.length))
  return { thread, worker, errors, answered }
}

test('a crowd is signed in batches, each job with its own key, and a few are signed in place', async () => {
  const { thread, answered } = await runningThread()

  expect(await countSound(thread, 3)).toBe(3)
  expect(answered).toEqual([])
  expect(await countSound(thread, 21)).toBe(21)
  expect(answered).toEqual([8, 8, 5])
})

test('when the thread ends, what it had and what comes later are signed in place', async () => {
  const { thread, worker } = await runningThread()

  const underWay = countSound(thread, 400)
  await worker.terminate()

  expect(await underWay).toBe(400)
  expect(await countSound(thread, 16)).toBe(16)
})

test('a job that cannot be signed fails alone, and the failure is logged', async () => {
  const { thread, errors } = await runningThread()

  const bad = thread.sign({ key: PAIRS[0].publicKey, text: 'token' }).catch((error) => error.code)

  expect(await countSound(thread, 15)).toBe(15)
  expect(await bad).toBe('ERR_CRYPTO_INVALID_KEY_OBJECT_TYPE')
  expect(errors).toEqual(['The signing thread failed'])
})

test.each([
  [
    'its script is missing',
    { name: 'grantor', exports: { './package.json': './package.json' } },
    /signing-thread\.cjs/,
  ],
  ['its package cannot be found', { name: 'another-app' }, /grantor\/package\.json/],
])(
  'a thread that cannot start since %s is tried once, and all is signed',
  async (_, pkg, cause) => {
    const outfile = join(workingFolder({ 'package.json': pkg }), 'moved.mjs')
    const entryPoints = ['src/keys/signing-thread.ts']
    await build({ entryPoints, outfile, bundle: true, platform: 'node', format: 'esm' })
    const moved = await import(outfile)
    const errors = []
    const thread = new moved.SigningThread({ error: (...entry) => errors.push(entry) })

    // Without a pause, so that some batches go to a thread that is up and has yet to fail.
    while (errors.length === 0) {
      expect(await countSound(thread, 16)).toBe(16)
      await setImmediate()
    }

    expect(await countSound(thread, 16)).toBe(16)
    expect(errors).toEqual([
      [
        'The signing thread failed',
        expect.objectContaining({ message: expect.stringMatching(cause) }),
      ],
    ])
  },
)
