import { findUserByLogin, someLogins, type User } from '../directory/users.ts'
import { OperatorError } from '../logging/operator-error.ts'
import type { Client } from '../registry/clients.ts'
import type { AuthorizationServer } from '../registry/servers.ts'
import { list, quote } from '../text/quote.ts'
import { didYouMean } from '../text/spelling.ts'
import type { Services } from './services.ts'

// For names that the owner typed, who may be told what else there is.

export async function serverNamed(
  { servers }: Services,
  name: string,
): Promise<AuthorizationServer> {
  const all = await servers.all()
  const server = all.find(({ id }) => id === name)
  if (server) return server
  throw unknownName(
    'server',
    name,
    all.map(({ id }) => id),
  )
}

export async function clientNamed({ clients }: Services, id: string): Promise<Client> {
  const client = await clients.find(id)
  if (!client) throw unknownName('client', id, await clients.someIds())
  return client
}

export async function userNamed({ queries }: Services, login: string): Promise<User> {
  const user = await findUserByLogin(queries, login)
  if (!user) throw unknownName('user', login, await someLogins(queries))
  return user
}

export function unknownName(kind: string, name: string, known: string[]): OperatorError {
  const choices = known.length > 0 ? ` There are ${list(known.slice(0, 10))}.` : ''
  const hint = didYouMean(name, known) || choices
  return new OperatorError(`There is no ${kind} ${quote(name)}.${hint}`)
}
