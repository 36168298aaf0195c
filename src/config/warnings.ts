import { GRANT_TYPE_NAMES } from '../oauth/grants/index.ts'
import type { Problem } from './problems.ts'
import type { ConfigData } from './schema.ts'

const SOUND_SECRET_LENGTH = 16

/** Settings that are valid, but don't do what their author may think. */
export function findWarnings({ users, clients }: ConfigData): Problem[] {
  const warnings: Problem[] = []
  for (const [index, user] of users.entries()) {
    if (user.totpSecret === undefined) continue
    const message = 'Has no effect: this release has no second factors, so a password is enough.'
    warnings.push({ path: ['users', index, 'totpSecret'], message })
  }
  for (const [index, client] of clients.entries()) {
    for (const [place, grantType] of client.grantTypes.entries()) {
      if (GRANT_TYPE_NAMES.includes(grantType)) continue
      const message = `Has no effect: this release does not serve the grant type ${grantType}.`
      warnings.push({ path: ['clients', index, 'grantTypes', place], message })
    }
    if (client.secret !== undefined && client.secret.length < SOUND_SECRET_LENGTH) {
      const message = `A secret of under ${SOUND_SECRET_LENGTH} characters can be guessed.`
      warnings.push({ path: ['clients', index, 'secret'], message })
    }
  }
  return warnings
}
