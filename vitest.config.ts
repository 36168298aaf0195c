import { defineConfig } from 'vitest/config'
import { chromiumPath, postgresFolder } from './test/support/programs.ts'

const ALL = ['test/**/*.test.ts']
const EXAMPLES = [
  'test/docs/walks.test.ts',
  'test/examples/*.test.ts',
  'test/browser/{examples,spa}.test.ts',
]
const BROWSER = 'test/browser/**'
const INSTALL = 'test/install/**'
const OPERATIONS = 'test/{operations,server/bad-input}/**/*.test.ts'
const FIXTURES = 'test/fixtures/databases/make.ts'
const INTEROP = 'test/{interop,conformance}/**/*.test.ts'

/** No query of their own is under test, so once is enough. */
const WITHOUT_STORAGE = [
  'test/{client,debugger,docs,examples,outbound,resource}/**',
  'test/authn/okta-sdk.test.ts',
  'test/cli/{options,tls,user-files}.test.ts',
  'test/cli/commands/{clients,config,dev,explain-*,init,token,token-inspect,users}.test.ts',
  'test/config/{config,file,json-schema,problems,variables}.test.ts',
  'test/keys/{foreign-keys,signing-thread}.test.ts',
  'test/limits/{overload,rate-limits}.test.ts',
  'test/oauth/{assurance,authorization/response-modes}.test.ts',
  'test/oauth/grants/{assertions/**,index.test.ts}',
  'test/operations/{bench,crowd,overload,oversized-input}.test.ts',
  'test/policy/{expression/**,second-factor.test.ts}',
  'test/provisioning/definitions/**',
  'test/server/{listener,metrics,storage}.test.ts',
  'test/signin/{account/factor-removal,federation/peers,federation/replies,password-rules}.test.ts',
  'test/signin/saml/**',
  'test/store/{commit-groups,query-plans,sqlite}.test.ts',
  'test/testing/{factor-controls,start-test-server}.test.ts',
  'test/tokens/{claims/reserved,signer}.test.ts',
]

/**
 * Where the two databases differ most: migrations, locks, and values that are spent once. To keep
 * `npm test` short, the other tests get their run on PostgreSQL from a command apart.
 */
const POSTGRES_CORE = [
  'test/{audit,keys,provisioning,store}/**/*.test.ts',
  'test/cli/commands/backup.test.ts',
  'test/oauth/endpoints/{introspect,par,revocations,revoke}.test.ts',
  'test/oauth/grants/**/*.test.ts',
  'test/server/two-nodes.test.ts',
  'test/signin/{attempts,guess-limits,sessions,sign-ins}.test.ts',
]

const project = (name: string, test: object) => ({
  extends: true as const,
  // The mode is a part of the cache's key. With one for all, every command reuses what the first compiled.
  mode: 'test',
  test: { name, ...test },
})

const onPostgres = (include: string[], exclude: string[]) =>
  project('postgres', {
    include,
    exclude: [BROWSER, INSTALL, INTEROP, ...WITHOUT_STORAGE, ...exclude],
    globalSetup: 'test/support/postgres-cluster.ts',
  })

const onSqlite = (include: string[], exclude: string[]) =>
  project('sqlite', { include, exclude: [INSTALL, ...(chromiumPath ? [] : [BROWSER]), ...exclude] })

/** Other people's clients, some of which need Go or Java. */
const interop = project('interop', {
  include: [INTEROP],
  globalSetup: 'test/support/local-authority.ts',
})

const withMoreTime = ({ test, ...rest }: ReturnType<typeof project>) => ({
  ...rest,
  test: { ...test, testTimeout: 180_000 },
})

function projectsOf(mode: string) {
  if (mode === 'interop') return [interop]
  if (mode === 'fuzz') return [onSqlite(['test/fuzz/*.fuzz.ts'], [])]
  if (mode === 'examples') return [onSqlite(EXAMPLES, [])]
  if (mode === 'browser') return [onSqlite([`${BROWSER}/*.test.ts`], EXAMPLES)]
  if (mode === 'operations') {
    return [onSqlite([OPERATIONS], []), onPostgres([OPERATIONS], [])].map(withMoreTime)
  }
  if (mode === 'fixtures') return [onSqlite([FIXTURES], []), onPostgres([FIXTURES], [])]
  if (mode === 'postgres-rest') return [onPostgres(ALL, [...POSTGRES_CORE, OPERATIONS])]
  return [
    onSqlite(ALL, [...EXAMPLES, BROWSER, OPERATIONS, INTEROP]),
    ...(postgresFolder ? [onPostgres(POSTGRES_CORE, [])] : []),
  ]
}

export default defineConfig(({ mode }) => ({
  test: {
    projects: projectsOf(mode),
    reporters: ['default', './test/support/left-out-reporter.ts'],
    globalSetup: 'test/support/make-keys.ts',
    // Otherwise Vitest empties stylesheets, and the pages would be tested without theirs.
    css: true,
    isolate: false,
    experimental: { fsModuleCache: true },
    maxWorkers: '100%',
    testTimeout: 60_000,
    hookTimeout: 60_000,
    expect: { requireAssertions: true, poll: { timeout: 20_000 } },
  },
}))
