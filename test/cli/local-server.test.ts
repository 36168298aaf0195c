import { expect, onTestFinished, test, vi } from 'vitest'
import { localOrigin } from '../../src/cli/local-server.ts'

test.each([
  ['9100', 'http://localhost:9100'],
  ['80', 'http://localhost'],
  [undefined, 'http://localhost:9000'],
  ['0', 'http://localhost:9000'],
  ['70000', 'http://localhost:9000'],
  ['tcp://grantor:9100', 'http://localhost:9000'],
])('with GRANTOR_PORT as %s, the local server is %s', (port, origin) => {
  vi.stubEnv('GRANTOR_PORT', port)
  onTestFinished(() => vi.unstubAllEnvs())
  expect(localOrigin()).toBe(origin)
})
