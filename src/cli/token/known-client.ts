import type { PrivateKey } from '../../client/provider/private-key.ts'
import { readTextFile } from '../../config/small-file.ts'
import { isLoopbackHost } from '../../http/urls.ts'
import type { AuthMethod, ClientSettings } from '../../registry/clients.ts'
import { unknownName } from '../../server/lookups.ts'
import { parseJsonObject } from '../../store/json.ts'

const LARGEST_KEY_FILE = 64 * 1024

export interface ClientOptions {
  client: string
  clientSecret?: string
  authMethod?: AuthMethod
  /** A path. */
  privateKey?: string
  privateKeyId?: string
  assertionAudience?: string
  config?: string
}

/** What is known of a client: from the flags alone, or from a config file too. */
export interface KnownClient extends Partial<ClientSettings> {
  id: string
  secret?: string
  privateKey?: PrivateKey
  privateKeyId?: string
  assertionAudience?: string
}

export async function knownClient(options: ClientOptions, issuer: string): Promise<KnownClient> {
  const { client: id, privateKeyId, assertionAudience } = options
  const found = await findInConfig(options, issuer)
  const client = { ...found, id, privateKeyId, assertionAudience }
  if (options.privateKey !== undefined) {
    const text = await readTextFile(options.privateKey, LARGEST_KEY_FILE)
    const privateKey = parseJsonObject(text) ?? text
    return { ...client, privateKey, secret: undefined, authMethod: 'private_key_jwt' }
  }
  const secret = options.clientSecret ?? found?.secret
  return { ...client, secret, authMethod: options.authMethod ?? found?.authMethod }
}

/** A file's secret goes beyond this machine only when `--config` names the file. */
async function findInConfig(options: ClientOptions, issuer: string) {
  const { client: id, clientSecret: secret } = options
  const isLocal = isLoopbackHost(new URL(issuer).hostname)
  if (options.config === undefined && (secret !== undefined || !isLocal)) return undefined

  const { clients } = (await loadConfig(options.config)).data
  const found = clients.find((client) => client.id === id)
  if (found || options.config === undefined) return found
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
