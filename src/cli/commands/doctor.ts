import { paint, printableLines } from '../../logging/readable-logger.ts'
import { type StorageOptions, secretSourceOf } from '../../server/storage.ts'
import { counted } from '../../text/counts.ts'
import { withServices } from '../database/services.ts'
import { checkDatabase } from '../doctor/database.ts'
import { collect, type Finding, type Findings } from '../doctor/finding.ts'
import { checkInstallation } from '../doctor/installation.ts'
import { checkServer } from '../doctor/server.ts'
import { checkConfigFile, checkTls } from '../doctor/settings.ts'
import { jsonText } from '../terminal/output.ts'
import type { CertificateOptions } from '../tls/certificate-files.ts'

interface Options extends StorageOptions, CertificateOptions {
  config?: string
  trustedProxies?: string[]
  json?: boolean
}

const COLOURS = { ok: 'green', warning: 'yellow', problem: 'red' } as const
const INDENT = ' '.repeat('warning  '.length)

export async function doctor(options: Options): Promise<void> {
  const findings = await examine(options)
  const count = (wanted: Finding['level']) =>
    findings.filter(({ level }) => level === wanted).length
  if (count('problem') > 0) process.exitCode = 1
  if (options.json) return console.log(jsonText(findings))

  for (const { level, message, fix } of findings) {
    const text = printableLines(fix ? `${message}\n${fix}` : message)
    const label = paint(COLOURS[level], level.padEnd(INDENT.length))
    console.log(label + text.replaceAll('\n', `\n${INDENT}`))
  }
  console.log(`\n${counted(count('problem'), 'problem')}, ${counted(count('warning'), 'warning')}.`)
}

async function examine(options: Options): Promise<Finding[]> {
  let organizationId: string | undefined
  async function* checkStorage(): Findings {
    yield* checkDatabase(options)
    yield* await withServices(options, (services) => {
      organizationId = services.installation.organizationId
      return collect(checkInstallation(services, secretSourceOf(options)))
    })
  }
  return [
    ...(await collect(checkConfigFile(options.config))),
    ...(await collect(checkTls(options))),
    ...(await collect(checkStorage())),
    ...(options.url ? await collect(checkServer(options.url, organizationId)) : []),
  ]
}
