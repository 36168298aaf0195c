import { expect, test } from 'vitest'
import { moved } from './addresses.ts'

const READER = { ports: { 9000: 20_001 }, folder: '/home' }

test("a sample's server and folders become the reader's own", () => {
  expect(moved('serve --url https://id.example.com --host 0.0.0.0 --data /var/x', READER)).toBe(
    'serve --url http://localhost:20001 --host 127.0.0.1 --data /home/var/x',
  )
})

test.each(['https://other.example/', 'http://localhost:1234/', 'postgres://me@db.internal/x'])(
  'a sample that names %s is not run',
  (url) => expect(() => moved(`curl ${url}`, READER)).toThrow('a server of its own'),
)
