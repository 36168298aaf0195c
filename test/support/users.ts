import { randomUUID } from 'node:crypto'
import { passwordHashesOf } from '../../src/directory/users.ts'
import { setPassword } from '../../src/provisioning/passwords.ts'
import { createUser } from '../../src/provisioning/users.ts'

const AUTHOR = { actor: { type: 'SystemPrincipal', id: 'test' }, origin: { requestId: 'test' } }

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
