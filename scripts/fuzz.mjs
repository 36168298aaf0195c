// npm run fuzz -- [SECONDS] [SEED]
import { randomInt } from 'node:crypto'
import { startVitest } from 'vitest/node'

const [seconds = '60', seed = String(randomInt(2 ** 31))] = process.argv.slice(2)
if (!/^[1-9]\d*$/.test(seconds) || !/^\d+$/.test(seed)) {
  console.error('Usage: npm run fuzz -- [SECONDS] [SEED]')
  process.exit(2)
}

console.log(`Fuzzing for ${seconds} s with the seed ${seed}.`)
Object.assign(process.env, { FUZZ_SECONDS: seconds, FUZZ_SEED: seed })
const vitest = await startVitest('test', [], { mode: 'fuzz', watch: false, maxWorkers: 1 })
await vitest.close()
