import { expect, onTestFinished, test, vi } from 'vitest'
import { example, SERVICE } from '../support/example.ts'
import { useGrantor } from '../support/grantor.ts'
import { send } from '../support/user-agent.ts'

const grantor = useGrantor(example(), { maxRequests: 8 })
const token = () => grantor.at().clientCredentials(SERVICE, 'weather:read')
const status = async () => (await token()).status

/** Replaces the monotonic clock until the test ends. */
function setStopwatch(read) {
  const stopwatch = vi.spyOn(performance, 'now').mockImplementation(read)
  onTestFinished(() => stopwatch.mockRestore())
  return stopwatch
}

test('one long turn of the event loop sheds nothing', async () => {
  const later = performance.now() + 5000
  setStopwatch(() => later)
  expect(await status()).toBe(200)
})

test('long turns in a row shed requests, until they are short again', async () => {
  let time = performance.now()
  const stopwatch = setStopwatch(() => {
    time += 1100
    return time
  })
  await vi.waitUntil(async () => (await status()) === 503, { timeout: 20_000 })
  expect((await token()).headers.get('retry-after')).toBe('1')
  expect((await send(`${grantor.url}/healthz`)).status).toBe(200)

  stopwatch.mockRestore()
  expect(await status()).toBe(200)
})

test('sign-ins that wait take only half of the places', async () => {
  const { overload } = grantor.server.services
  const waiting = Array.from({ length: 4 }, () => ({}))
  for (const trace of waiting) overload.admit(trace, { isOpenToAll: true })

  const page = await send(`${grantor.url}/`)
  expect(page.status).toBe(503)
  expect(page.text).toContain('The server is busy.')
  expect(await status()).toBe(200)

  overload.release(waiting[0])
  expect((await send(`${grantor.url}/`)).status).toBe(200)
})
