import { existsSync, readdirSync, realpathSync } from 'node:fs'
import { delimiter, dirname, join } from 'node:path'

const PATH = (process.env.PATH ?? '').split(delimiter)

function find(folders, names) {
  const candidates = names.flatMap((name) => folders.map((folder) => join(folder, name)))
  return candidates.find((file) => existsSync(file))
}

function findPostgres() {
  // Debian keeps the server's programs off the PATH.
  const debian = '/usr/lib/postgresql'
  const versions = existsSync(debian) ? readdirSync(debian).sort().reverse() : []
  const usual = [...PATH, ...versions.map((version) => join(debian, version, 'bin'))]
  const postgres = find(process.env.POSTGRES_BIN ? [process.env.POSTGRES_BIN] : usual, ['postgres'])
  return postgres && dirname(realpathSync(postgres))
}

function findChromium() {
  const chosen = process.env.CHROMIUM_BIN
  if (chosen) return existsSync(chosen) ? chosen : undefined
  const macOs = ['Chromium', 'Google Chrome'].map(
    (app) => `/Applications/${app}.app/Contents/MacOS`,
  )
  // The headless shell comes first, since it opens a tab for a fraction of the work.
  const names = [
    'chromium-headless-shell',
    'chromium',
    'chromium-browser',
    'google-chrome',
    'Chromium',
    'Google Chrome',
  ]
  return find([...PATH, ...macOs], names)
}

export const postgresFolder = findPostgres()
export const chromiumPath = findChromium()
export const curlPath = find(PATH, ['curl'])
/** The shell samples of the docs need them all. */
export const hasShellTools = ['bash', 'curl', 'jq', 'openssl'].every((name) => find(PATH, [name]))
export const pgbouncerPath = find([...PATH, '/usr/sbin'], ['pgbouncer'])
export const nginxPath = find([...PATH, '/usr/sbin'], ['nginx'])
export const prlimitPath = find(PATH, ['prlimit'])

const NEEDS = [
  {
    program: postgresFolder,
    modes: ['test', 'postgres-rest', 'operations', 'examples'],
    suite:
      'the PostgreSQL suite. Install PostgreSQL (apt install postgresql, brew install postgresql), ' +
      'or set POSTGRES_BIN to the folder that holds postgres and initdb.',
  },
  {
    program: chromiumPath,
    modes: ['browser', 'examples', 'interop'],
    suite:
      'the Chromium suite. Install Chromium or Chrome (apt install chromium), ' +
      'or set CHROMIUM_BIN to the program.',
  },
  {
    program: curlPath,
    modes: ['test'],
    suite: 'the tests of the curl line that `grantor dev` prints. Install curl (apt install curl).',
  },
  {
    program: hasShellTools,
    modes: ['examples'],
    suite: 'the samples of the docs. Install bash, curl, jq and openssl.',
  },
  {
    program: pgbouncerPath,
    modes: ['operations'],
    suite: 'the PgBouncer tests. Install it (apt install pgbouncer, brew install pgbouncer).',
  },
  {
    program: nginxPath,
    modes: ['operations'],
    suite: 'the nginx tests. Install it (apt install nginx-light, brew install nginx).',
  },
  {
    program: prlimitPath,
    modes: ['operations'],
    suite: 'the full-disk tests. They need Linux, and prlimit (apt install util-linux).',
  },
]

/** What a run in this mode of Vitest cannot do on this machine. */
export function leftOutOf(mode) {
  return NEEDS.filter(({ program, modes }) => !program && modes.includes(mode)).map(
    ({ suite }) => suite,
  )
}
