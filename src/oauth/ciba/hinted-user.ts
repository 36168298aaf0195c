import { findUser, findVouchedUser, type User } from '../../directory/users.ts'
import type { Parameters } from '../../http/parameters.ts'
import { Refusal } from '../../http/refusal.ts'
import { isAssigned } from '../../registry/assignments.ts'
import type { Caller } from '../../tokens/grants.ts'
import { readIdTokenHint } from '../id-token-hint.ts'
import type { OAuthServices } from '../services.ts'

const HINTS = ['login_hint', 'id_token_hint', 'login_hint_token']

/** A client learns nothing of users who can't use it: they are unknown, like those who don't exist. */
export async function hintedUser(
  caller: Caller,
  parameters: Parameters,
  services: OAuthServices,
): Promise<User> {
  const { client } = caller
  const user = await findHinted(caller, parameters, services)
  if (!user) throw unknownUser('No user has the login or the id that the hint names.')
  if (user.status !== 'ACTIVE') {
    throw unknownUser(`The user ${user.login} is ${user.status.toLowerCase()}.`)
  }
  if (await isAssigned(services.queries, client.id, user)) return user
  throw unknownUser(
    `${user.login} is not assigned to the client ${client.id}, by name or by group.`,
  )
}

async function findHinted(
  { server, client }: Caller,
  parameters: Parameters,
  { queries, keys }: OAuthServices,
): Promise<User | undefined> {
  const [name, another] = HINTS.filter((hint) => parameters.has(hint))
  if (name === undefined || name === 'login_hint_token' || another) {
    throw new Refusal('invalid_request', "Send exactly one hint: 'login_hint' or 'id_token_hint'.")
  }
  const text = parameters.require(name)
  if (name === 'login_hint') return findVouchedUser(queries, text)

  const hint = await readIdTokenHint(keys, server, text, 'invalid_request')
  // CIBA Core §7.1
  if (hint.clientId === client.id) return findUser(queries, hint.userId)
  throw new Refusal('invalid_request', "The 'id_token_hint' was issued to another client.")
}

function unknownUser(cause: string): Refusal {
  const description =
    'The hint provided in the request did not match a user assigned to the client app.'
  return new Refusal('unknown_user_id', description, { cause })
}
