import type { JsonObject } from '../store/json.ts'

/** One of a client's secrets or public keys. An inactive one is kept, and proves nothing. */
export interface Credential<Value> {
  id: string
  value: Value
  status: 'active' | 'inactive'
  createdAt: number
  updatedAt: number
}

export interface ClientCredentials {
  secrets: Credential<string>[]
  keys: Credential<JsonObject>[]
}

export function activeValues<Value>(credentials: Credential<Value>[]): Value[] {
  return credentials.filter(({ status }) => status === 'active').map(({ value }) => value)
}

export function activeJwks(keys: Credential<JsonObject>[]): { keys: JsonObject[] } | undefined {
  const active = activeValues(keys)
  return active.length > 0 ? { keys: active } : undefined
}
