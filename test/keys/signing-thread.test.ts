import { generateKeyPairSync, verify } from 'node:crypto'
import { once } from 'node:events'
import { expect, onTestFinished, test } from 'vitest'
import { SigningThread } from '../../src/keys/signing-thread.ts'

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
