import type { Connection } from '../connection.ts'

/** A whole program, which takes its values from the `.env`. */
export interface Snippet {
  library: string
  note?: string
  files: Record<string, string>
  commands: string
  /** What it does beyond sending a secret in the header. */
  abilities: Demand[]
}

export const DEMANDS = {
  none: 'going without a secret',
  client_secret_post: 'a secret in the form',
  client_secret_jwt: 'assertions signed with a secret',
  private_key_jwt: 'assertions signed with a key',
  pkce: 'PKCE',
  dpop: 'DPoP',
  pushed: 'pushed requests',
  signed: 'signed requests',
  encrypted: 'encrypted ID tokens',
}

export type Demand = keyof typeof DEMANDS

/** What the app's settings ask of its code. */
export function demandsOf({ client, grantType }: Connection): Demand[] {
  const { authMethod = 'client_secret_basic' } = client
  const signsIn = grantType !== 'client_credentials'
  const demands = [
    authMethod !== 'client_secret_basic' && authMethod,
    client.dpop && 'dpop',
    signsIn && client.requirePkce && 'pkce',
    signsIn && client.requirePushedRequests && 'pushed',
    signsIn && client.requireSignedRequests && 'signed',
    signsIn && client.idTokenEncryption !== undefined && 'encrypted',
  ] as const
  return demands.filter((demand) => demand !== false)
}

/** Lines of code, but for those that do not apply. */
export function lines(...all: (string | false)[]): string {
  return all.filter((line) => line !== false).join('\n')
}

export function nodeCommands(packages: string): string {
  return lines(`npm install ${packages}`, 'node --env-file=.env app.mjs')
}

export const EXPORT_ENV = 'set -a; . ./.env; set +a'

export const KEY_NOTE = 'It reads the private key, as a JWK, from private-key.json.'
