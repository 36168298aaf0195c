import { fileURLToPath } from 'node:url'
import type { z } from 'zod'
import { type Config, parseConfig } from './config.ts'
import { loadConfigFile } from './file.ts'
import type { configSchema } from './schema.ts'

/** The content of a `grantor.yaml`, as an object. */
export type GrantorConfig = z.input<typeof configSchema>

/** How a program gives a configuration: as the path of a file, or as its content. */
export type ConfigSetting = string | URL | GrantorConfig

export function loadConfigSetting(setting: ConfigSetting): Promise<Config> {
  if (typeof setting === 'string') return loadConfigFile(setting)
  if (setting instanceof URL) return loadConfigFile(fileURLToPath(setting))
  return parseConfig(setting, { name: 'config', environment: process.env })
}
