import { once } from 'node:events'
import { Agent } from 'node:http'
import { connect } from 'node:net'
import { expect, onTestFinished, test, vi } from 'vitest'
import { Listener } from '../../src/server/listener.ts'
import { rawRequest } from '../support/raw-request.ts'

test('closing lets a request finish, and does not wait for a connection that sent none', async () => {
  const listener = await Listener.open({ port: 0, host: '127.0.0.1' })
  const arrived = new Promise((resolve) =>
    listener.serve((_request, response) => resolve(response)),
  )
  const unused = connect(listener.port, '127.0.0.1')
  await once(unused, 'connect')
  const answer = fetch(`http://127.0.0.1:${listener.port}`)
  const response = await arrived

  // The deadline for draining then never comes.
  vi.useFakeTimers({ toFake: ['setTimeout'] })
  onTestFinished(() => vi.useRealTimers())
  const closing = listener.close()
  await once(unused, 'close')
  response.end('finished')

  expect(await (await answer).text()).toBe('finished')
  await closing
})

test('while it lingers, an idle connection may bring one last request', async () => {
  const listener = await Listener.open({ port: 0, host: '127.0.0.1' })
  listener.serve((_request, response) => response.end())
  const url = `http://127.0.0.1:${listener.port}`
  const agent = new Agent({ keepAlive: true })
  expect((await rawRequest(url, { agent })).headers.connection).toBe('keep-alive')

  const closing = listener.close(60_000)
  await expect(rawRequest(url, { agent: false })).rejects.toThrow('ECONNREFUSED')
  expect((await rawRequest(url, { agent })).headers.connection).toBe('close')
  await closing
})
