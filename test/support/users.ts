import { randomUUID } from 'node:crypto'
import { passwordHashesOf } from '../../src/directory/user-passwords.ts'
import { findUser } from '../../src/directory/users.ts'
import { addFactor } from '../../src/provisioning/users/factors.ts'
import { setPassword } from '../../src/provisioning/users/passwords.ts'
import { createUser } from '../../src/provisioning/users/users.ts'
import { totpFactor } from '../../src/signin/authenticators/totp.ts'

export const AUTHOR = {
  actor: { type: 'SystemPrincipal', id: 'test' },
  origin: { requestId: 'test' },
}

/** A user whom the config does not own. `stored` is a `StoredPassword`. */
export async function addUser(grantor, stored, fields = {}) {
  const id = randomUUID()
  const { login = `${id}@example.com` } = fields
  const profile = { login, email: login }
  const user = { id, login, status: 'ACTIVE', profile, emailVerified: true, ...fields }
  await grantor.server.services.provisioning.edit(AUTHOR, 'api', async (edit) => {
    await createUser(edit, user, [])
    if (stored) await setPassword(edit, user, stored)
  })
  return user
}

export async function storedPasswordOf(grantor, user) {
  return (await passwordHashesOf(grantor.queries, user.id)).current
}

export const OLD_PASSWORD = 'the password from before'

export async function addUserWithPassword(grantor, fields = {}) {
  const hash = await grantor.server.services.passwords.hash(OLD_PASSWORD)
  return { ...(await addUser(grantor, { kind: 'own', hash }, fields)), password: OLD_PASSWORD }
}

export async function statusOf(grantor, user) {
  return (await findUser(grantor.queries, user.id)).status
}

/** Gives the user an authenticator app, and returns its key. */
export async function addTotp(grantor, user) {
  const secret = 'JBSWY3DPEHPK3PXPJBSWY3DP'
  const { provisioning } = grantor.server.services
  await provisioning.edit(AUTHOR, 'api', (edit) => addFactor(edit, user.id, totpFactor(secret)))
  return secret
}
