import { connect } from 'node:net'
import { text } from 'node:stream/consumers'
import { expect, test } from 'vitest'
import { example } from '../support/example.ts'
import { useGrantor } from '../support/grantor.ts'

const grantor = useGrantor(example(), { maxRequests: 32 })

/** It names no client, so its answer waits for nothing. */
const request = (connection) =>
  `POST /oauth2/v1/token HTTP/1.1\r\nHost: localhost\r\nConnection: ${connection}\r\nContent-Length: 0\r\n\r\n`

test('more requests in one turn than there are places are all served, if none has to wait', async () => {
  const socket = connect(new URL(grantor.url).port, '127.0.0.1')
  socket.write(request('keep-alive').repeat(99) + request('close'))

  const statuses = (await text(socket)).match(/(?<=HTTP\/1\.1 )\d+/g)

  expect(statuses).toEqual(Array(100).fill('401'))
})
