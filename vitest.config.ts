import { availableParallelism } from 'node:os'
import { defineConfig } from 'vitest/config'
import { chromiumPath, postgresFolder } from './test/support/programs.ts'

const BROWSER = 'test/browser/**'
const INSTALL = 'test/install/**'
/** These touch no database, so once is enough. */
const WITHOUT_STORAGE = [
  'test/cli/commands/{config,dev,init,token,token-inspect}.test.ts',
  'test/debugger/**',
  'test/cli/{options,storage}.test.ts',
  'test/store/sqlite.test.ts',
  'test/server/listener.test.ts',
  'test/cli/tls.test.ts',
  'test/authn/okta-sdk.test.ts',
  'test/client/**',
  'test/examples/**',
  'test/resource/**',
  'test/policy/expression/**',
  'test/config/file/**',
  'test/outbound/**',
  'test/testing/factor-controls.test.ts',
  'test/messages/{settings,smtp}.test.ts',
  'test/cli/commands/explain-factors.test.ts',
  'test/keys/foreign-keys.test.ts',
  'test/tokens/claims/reserved.test.ts',
  'test/tokens/signer.test.ts',
  'test/oauth/authorization/response-modes.test.ts',
  'test/signin/saml/**',
  'test/signin/federation/{replies,peers}.test.ts',
  'test/oauth/assurance.test.ts',
  'test/policy/second-factor.test.ts',
  'test/signin/password-rules.test.ts',
  'test/signin/account/factor-removal.test.ts',
  'test/oauth/grants/assertions/**',
  'test/cli/commands/explain-grants.test.ts',
]

const project = (name: string, test: object) => ({
  extends: true as const,
  test: { name, ...test },
})

const sqlite = project('sqlite', { include: ['test/**/*.test.ts'], exclude: [BROWSER, INSTALL] })
const postgres = project('postgres', {
  include: ['test/**/*.test.ts'],
  exclude: [BROWSER, INSTALL, ...WITHOUT_STORAGE],
  globalSetup: 'test/support/postgres-cluster.ts',
})
const chromium = project('chromium', { include: [`${BROWSER}/*.test.ts`] })

export default defineConfig({
  test: {
    projects: [sqlite, ...(postgresFolder ? [postgres] : []), ...(chromiumPath ? [chromium] : [])],
    reporters: ['default', './test/support/left-out-reporter.ts'],
    // Otherwise Vitest empties stylesheets, and the pages would be tested without theirs.
    css: true,
    isolate: false,
    // One more than the cores, since tests also wait for processes and databases.
    maxWorkers: Math.min(availableParallelism() + 1, 8),
    testTimeout: 60_000,
    hookTimeout: 60_000,
    expect: { requireAssertions: true, poll: { timeout: 20_000 } },
  },
})
