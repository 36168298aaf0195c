import { existsSync } from 'node:fs'
import { dirname } from 'node:path'
import { type Config, parseConfig } from './config.ts'
import { readEnvironment } from './environment.ts'
import { readTextFile } from './small-file.ts'

export const MAX_CONFIG_BYTES = 2 * 1024 * 1024

const USUAL_NAMES = ['grantor.yaml', 'grantor.yml', 'grantor.json']

/** The config file in the working folder, if there is one. */
export function findConfigFile(): string | undefined {
  return USUAL_NAMES.find((name) => existsSync(name))
}

export function readConfigText(path: string): Promise<string> {
  return readTextFile(path, MAX_CONFIG_BYTES)
}

export async function parseConfigText(text: string, path: string): Promise<Config> {
  // Loaded here, since the demo needs no parser.
  const { readYaml } = await import('./yaml-document.ts')
  const { value, source } = readYaml(text, path)
  const environment = await readEnvironment()
  return parseConfig(value, { ...source, environment, folder: dirname(path) })
}

export async function loadConfigFile(path: string): Promise<Config> {
  return parseConfigText(await readConfigText(path), path)
}
