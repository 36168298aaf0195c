import { once } from 'node:events'
import { afterAll, expect, test } from 'vitest'
import { Outbound } from '../../src/outbound/outbound.ts'
import { OutboundError } from '../../src/outbound/outbound-error.ts'
import { reply, useHookService } from '../support/hook-service.ts'

const service = await useHookService()
const outbound = new Outbound({ exceptions: async () => [] })
afterAll(() => outbound.close())

function post(changes = {}) {
  const deadline = new AbortController().signal
  return outbound.post({
    url: service.url,
    chosenBy: 'operator',
    headers: {},
    body: '',
    deadline,
    maxBytes: 100,
    ...changes,
  })
}

test('the size limit counts bytes, not characters', async () => {
  service.answer = reply('é'.repeat(50))

  expect(await post()).toEqual({ status: 200, body: 'é'.repeat(50) })
  await expect(post({ maxBytes: 99 })).rejects.toThrow('larger than 99 bytes')
})

test('an answer that never ends is cut off at the size limit', async () => {
  let closed
  service.answer = (response) => {
    closed = once(response, 'close')
    response.write('x'.repeat(101))
  }

  await expect(post()).rejects.toThrow('larger than 100 bytes')
  await closed
})

test('the deadline covers the body, and closes the connection', async () => {
  const deadline = new AbortController()
  let closed
  service.answer = (response) => {
    closed = once(response, 'close')
    response.write('{', () => deadline.abort())
  }

  await expect(post({ deadline: deadline.signal })).rejects.toThrow('did not answer in time')
  await closed
})

test('nothing is sent once the deadline has passed', async () => {
  await expect(post({ deadline: AbortSignal.abort() })).rejects.toThrow('did not answer in time')
  await post({ body: 'later' })

  expect(service.calls.map((call) => call.body)).toEqual(['later'])
})

test("a caller's User-Agent replaces ours", async () => {
  await post({ headers: { 'User-Agent': 'Own' } })

  expect(service.calls[0].headers['user-agent']).toBe('Own')
})

test('an error quotes neither the URL nor a header', async () => {
  const url = `${service.url}/?key=marker`
  const error = await post({ url, headers: { authorization: 'marker\n' } }).catch((error) => error)

  expect(error).toBeInstanceOf(OutboundError)
  expect(error.message).not.toContain('marker')
})
