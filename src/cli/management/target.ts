import type { StorageOptions } from '../../server/storage.ts'

/** Where a command does its work. */
export interface Target extends StorageOptions {
  url?: string
  /** The URL was named by a flag and no database was, so the server is meant. */
  wantsServer?: boolean
}

export interface ManagementOptions extends Target {
  json?: boolean
  yes?: boolean
}

export function namesDatabase({ data, databaseUrl }: Target): boolean {
  return data !== undefined || databaseUrl !== undefined
}
