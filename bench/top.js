import { readFileSync } from 'node:fs'
import { busiestFunctions } from './report/profile.js'

const [file, count] = process.argv.slice(2)

try {
  console.log(busiestFunctions(JSON.parse(readFileSync(file, 'utf8')), Number(count) || undefined))
} catch (error) {
  if (file) console.error(`${file} can't be read as a CPU profile: ${error.message}`)
  console.error('Usage: node bench/top.js FILE.cpuprofile [COUNT]')
  process.exitCode = 2
}
