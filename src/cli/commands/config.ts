import { findConfigFile, loadConfigFile } from '../../config/file.ts'
import { configJsonSchema } from '../../config/json-schema.ts'
import { OperatorError } from '../../logging/operator-error.ts'
import { counted } from '../../text/counts.ts'

export async function checkConfig(options: { config?: string }): Promise<void> {
  const path = options.config ?? findConfigFile()
  if (path === undefined) {
    throw new OperatorError('There is no grantor.yaml here. Give --config, or run `grantor init`.')
  }
  const { data, warnings } = await loadConfigFile(path)
  for (const warning of warnings) console.error(`warning: ${warning}`)
  const counts = [
    counted(data.users.length, 'user'),
    counted(data.clients.length, 'client'),
    counted(data.authorizationServers.length, 'authorization server'),
  ]
  console.log(`${path} is valid: ${counts.join(', ')}.`)
}

export function printSchema(): void {
  console.log(JSON.stringify(configJsonSchema(), null, 2))
}
