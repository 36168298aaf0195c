import { isLoopbackHost } from '../../http/urls.ts'
import { unknownName } from '../../server/lookups.ts'

export interface ClientOptions {
  client: string
  clientSecret?: string
  config?: string
}

/** What is known of a client: from the flags alone, or from a config file too. */
export interface KnownClient {
  id: string
  secret?: string
  authMethod?: string
  grantTypes?: string[]
  redirectUris?: string[]
}

/** A file's secret goes beyond this machine only when `--config` names the file. */
export async function knownClient(options: ClientOptions, issuer: string): Promise<KnownClient> {
  const { client: id, clientSecret: secret } = options
  const isLocal = isLoopbackHost(new URL(issuer).hostname)
  if (options.config === undefined && (secret !== undefined || !isLocal)) return { id, secret }

  const { clients } = (await loadConfig(options.config)).data
  const found = clients.find((client) => client.id === id)
  if (found) return { ...found, secret: secret ?? found.secret }
  if (options.config === undefined) return { id }
  throw unknownName(
    'client',
    id,
    clients.map((client) => client.id),
  )
}

/** What `grantor dev` would run with, in this folder. */
async function loadConfig(named: string | undefined) {
  const { findConfigFile, loadConfigFile } = await import('../../config/file.ts')
  const path = named ?? findConfigFile()
  if (path !== undefined) return loadConfigFile(path)
  return (await import('../../config/demo.ts')).demoConfig()
}
