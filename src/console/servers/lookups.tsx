import { findUserByLogin, type User } from '../../directory/users.ts'
import { ProvisioningError } from '../../provisioning/provisioning.ts'
import { searchClientIds } from '../../registry/client-search.ts'
import type { Client } from '../../registry/clients.ts'
import type { Queries } from '../../store/tables.ts'
import { quote } from '../../text/quote.ts'
import { type Option, Select, TextField } from '../parts/fields.tsx'
import type { ConsoleServices } from '../services.ts'
import { MOST_OPTIONS } from './parts.tsx'

/** Every app, or one more than can be offered. */
export async function appOptions({ queries, clients }: ConsoleServices): Promise<Option[]> {
  const ids = await searchClientIds(queries, { limit: MOST_OPTIONS + 1 })
  const apps = await clients.readMany(queries, ids)
  const options = apps.map(({ id, name }) => {
    const isAmbiguous = apps.some((other) => other.name === name && other.id !== id)
    return { value: id, label: isAmbiguous ? `${name} (${id})` : name }
  })
  return options.sort((left, right) => left.label.localeCompare(right.label))
}

export function AppField({ apps, value }: { apps: Option[]; value?: string }) {
  return apps.length > MOST_OPTIONS ? (
    <TextField name="client" label="App" placeholder="Its client ID" value={value} isCode />
  ) : (
    <Select name="client" label="App" options={apps} value={value} />
  )
}

export async function appWithId({ clients }: ConsoleServices, id: string): Promise<Client> {
  const client = await clients.find(id)
  if (client) return client
  throw new ProvisioningError(`No app has the client ID ${quote(id)}.`, 'client')
}

export async function personNamed(queries: Queries, login: string, field: string): Promise<User> {
  const user = await findUserByLogin(queries, login)
  if (user) return user
  throw new ProvisioningError(`Nobody has the username ${quote(login)}.`, field)
}
