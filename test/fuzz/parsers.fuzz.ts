import fc from 'fast-check'
import { expect, test } from 'vitest'
import { quickExample } from '../support/back-channel.ts'
import { useManagedGrantor } from '../support/management.ts'
import { expressions } from './expressions.ts'
import { filters, SEARCHED_USERS } from './filters.ts'
import { headerParsers, headers } from './headers.ts'
import { userFiles } from './user-files.ts'

const config = quickExample((config) => config.users.push(...SEARCHED_USERS))
const options = { trustedProxies: ['127.0.0.1', '::1'], limitsRates: false }
const { grantor, api } = useManagedGrantor(config, options)

const PROPERTIES = Object.entries({
  ...expressions,
  ...filters(api),
  ...headerParsers,
  ...userFiles,
  // Made late, since the names of cookies hold the server's port.
  'no header or cookie causes a fault': () => headers(grantor),
})
const share = (Number(process.env.FUZZ_SECONDS) * 1000) / PROPERTIES.length

test.for(PROPERTIES)('%s', { timeout: share + 60_000 }, async ([name, property]) => {
  const run = await fc.check(typeof property === 'function' ? property() : property, {
    seed: Number(process.env.FUZZ_SEED),
    numRuns: Number.MAX_SAFE_INTEGER,
    interruptAfterTimeLimit: share,
    includeErrorInReport: true,
  })
  console.log(`${run.numRuns} inputs: ${name}`)
  expect(fc.defaultReportMessage(run)).toBeUndefined()
})
