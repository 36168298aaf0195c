import { writeFileSync } from 'node:fs'
import { readOptions, UsageError } from './options.js'
import { chart } from './report/chart.js'
import { describeMachine } from './report/machine.js'
import { summarize } from './report/summary.js'
import { comparisonText, verdictsText } from './report/text.js'
import { SCENARIOS } from './scenarios/index.js'
import { Stage } from './stage.js'

async function runScenario(name, options) {
  const stage = new Stage(name, options)
  const interrupt = () => stage.clear().finally(() => process.exit(130))
  process.on('SIGINT', interrupt).on('SIGTERM', interrupt)
  try {
    const comparisons = await SCENARIOS[name].run(stage)
    return comparisons.map((comparison) => summarize({ scenario: name, ...comparison }))
  } finally {
    await stage.clear()
    process.off('SIGINT', interrupt).off('SIGTERM', interrupt)
  }
}

async function main() {
  const { names, ...options } = readOptions(process.argv.slice(2))
  const report = { machine: describeMachine(), options, comparisons: [], failures: [] }
  console.log(`${report.machine}\n`)

  for (const name of names) {
    try {
      const comparisons = await runScenario(name, options)
      for (const comparison of comparisons) console.log(`${comparisonText(comparison)}\n`)
      report.comparisons.push(...comparisons)
    } catch (error) {
      console.error(`${name} failed: ${error.message}\n`)
      report.failures.push({ scenario: name, message: error.message })
      process.exitCode = 1
    }
  }

  console.log(verdictsText(report))
  if (options.json) writeFileSync(options.json, `${JSON.stringify(report, null, 2)}\n`)
  if (options.chart) writeFileSync(options.chart, chart(report))
}

try {
  await main()
} catch (error) {
  if (!(error instanceof UsageError)) throw error
  console.error(error.message)
  process.exitCode = 2
}
