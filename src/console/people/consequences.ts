import type { User } from '../../directory/users.ts'
import { allApiTokens } from '../../registry/api-tokens.ts'
import { connectedApps } from '../../signin/account/connected-apps.ts'
import { liveSessionsOf } from '../../signin/account/own-sessions.ts'
import { counted } from '../../text/counts.ts'
import { namesOf, someOf } from '../names.ts'
import type { ConsoleServices } from '../services.ts'

// Sentences for the confirmations. Each is false when it has nothing to say.

export async function sessionsEnding(services: ConsoleServices, { id }: User) {
  const { length } = await liveSessionsOf(services, id)
  return length > 0 && `They are signed out of ${counted(length, 'browser')}.`
}

export async function accessEnding(services: ConsoleServices, user: User) {
  const apps = (await connectedApps(services, user.id)).map(({ client }) => client)
  return [
    await sessionsEnding(services, user),
    apps.length > 0 && `Their tokens for ${someOf(namesOf(apps))} are revoked.`,
  ]
}

/** `fate` ends the sentence, as "revoked" does. */
export async function apiTokensEnding({ queries }: ConsoleServices, { id }: User, fate: string) {
  const tokens = (await allApiTokens(queries)).filter(({ ownerId }) => ownerId === id)
  const subject = tokens.length === 1 ? 'API token is' : 'API tokens are'
  return tokens.length > 0 && `Their ${subject} ${fate}: ${someOf(namesOf(tokens))}.`
}
