import { expect, test } from 'vitest'
import { passwordHashDefinition } from '../../../src/provisioning/definitions/password-hash.ts'
import { authn, passwordGrant } from '../../support/authn.ts'
import { dumpTables } from '../../support/dump.ts'
import { LEGACY, WEB_APP } from '../../support/example.ts'
import { useGrantor } from '../../support/grantor.ts'
import { addUser, storedPasswordOf } from '../../support/users.ts'

// The hashes were made by Python's hashlib. NFKC would change the password's ligature.
const PASSWORD = 'pässword ﬁ1'
const SALT = '/wBwZXBwZXI='
const MD5 = { algorithm: 'MD5', workFactor: 0, salt: null, value: 'v+V7nrC16aUXD4iax2oo/A==' }
const PBKDF2 = {
  algorithm: 'PBKDF2',
  digestAlgorithm: 'SHA256_HMAC',
  iterationCount: 4096,
  keySize: 32,
  salt: SALT,
  value: '93TqcFiR128Z+UB8tIpITE70ik0/eCEO5+RHLMkSaM0=',
}
// From the test vectors of crypt_blowfish.
const BCRYPT = {
  algorithm: 'BCRYPT',
  workFactor: 5,
  salt: 'CCCCCCCCCCCCCCCCCCCCC.',
  value: 'E5YPO9kmyuRGyh0XouQYb4YMJKvyOeW',
}

const grantor = useGrantor({ clients: [WEB_APP, LEGACY] })

async function importUser(hash, password = PASSWORD) {
  const stored = { kind: 'imported', hash: passwordHashDefinition.parse(hash) }
  return { ...(await addUser(grantor, stored)), password }
}

test.each([
  [BCRYPT, 'U*U'],
  [{ ...BCRYPT, salt: 'C'.repeat(22) }, 'U*U'],
  [
    {
      algorithm: 'SHA-512',
      salt: SALT,
      saltOrder: 'PREFIX',
      value:
        'KGRPW8M9pscjgnhZKK4fYWui+4FNa8rjTWYImFBCHQty9YWtwPhmuNvCUUScLnkp8xy4uI7/Pvlx1YkhmrIJHA==',
    },
  ],
  [
    {
      algorithm: 'SHA-256',
      salt: SALT,
      saltOrder: 'POSTFIX',
      value: 'bnbZi0HYYD2TJCjpAMNVpqcU4ooxeAhdn+O5J/Cre0I=',
    },
  ],
  [{ algorithm: 'SHA-1', salt: SALT, saltOrder: 'POSTFIX', value: 'miOZvwXyEfv4xHBRlxjx9GyTGsk=' }],
  [MD5],
  [PBKDF2],
  [
    {
      ...PBKDF2,
      digestAlgorithm: 'SHA512_HMAC',
      keySize: 24,
      value: 'NPIqTVY8KEFaKe/wC/kcbblFQLrJcGsW',
    },
  ],
])('hash %# takes only its password, and then gives way to Argon2id', async (hash, password) => {
  const user = await importUser(hash, password)

  expect((await authn(grantor, { ...user, password: 'wrong' })).status).toBe(401)
  expect(await storedPasswordOf(grantor, user)).toMatch(/^imported:/)
  expect((await authn(grantor, user)).body.status).toBe('SUCCESS')
  expect(await storedPasswordOf(grantor, user)).toMatch(/^\$argon2id\$/)
  expect((await authn(grantor, user)).body.status).toBe('SUCCESS')
})

test('first sign-ins that race all succeed, and none ends what another began', async () => {
  const user = await importUser(MD5)
  const grant = () => passwordGrant(grantor.at(), user, 'openid offline_access')

  const answers = await Promise.all([grant(), grant(), grant()])

  for (const { body } of answers) {
    const refresh = { grant_type: 'refresh_token', refresh_token: body.refresh_token }
    expect((await grantor.at().post('token', LEGACY, refresh)).status).toBe(200)
  }
  const upgrades = (await grantor.events()).filter(
    ({ eventType, actor }) => eventType === 'user.import.password' && actor.id === user.id,
  )
  expect(upgrades).toHaveLength(1)
})

test('the database holds no imported hash in the clear', async () => {
  await importUser(MD5)
  await importUser(BCRYPT)

  const dump = JSON.stringify(await dumpTables(grantor.queries))

  expect(dump).not.toContain(MD5.value)
  expect(dump).not.toContain(BCRYPT.value)
})

test.each([
  ['algorithm', { ...MD5, algorithm: 'CRC32' }],
  ['value', { ...MD5, value: 'd41d8cd98f00b204e9800998ecf8427e' }],
  ['value', { ...MD5, value: 'not base64!' }],
  ['saltOrder', { ...MD5, salt: SALT }],
  ['workFactor', { ...BCRYPT, workFactor: 15 }],
  ['workFactor', { ...BCRYPT, workFactor: 3 }],
  ['salt', { ...BCRYPT, salt: '$2a$05$CCCCCCCCCCCCCCC' }],
  ['keySize', { ...PBKDF2, keySize: 256 }],
  ['iterationCount', { ...PBKDF2, iterationCount: 4095 }],
  ['iterationCount', { ...PBKDF2, iterationCount: 2_000_001 }],
  ['iterationCount', { ...PBKDF2, iterationCount: 1_000_001, keySize: 48, value: 'A'.repeat(64) }],
])('a bad %s is refused (%#)', (member, hash) => {
  const { error } = passwordHashDefinition.safeParse(hash)

  expect(error.issues.map(({ path }) => path)).toEqual([[member]])
})
