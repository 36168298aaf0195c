import { expect, test } from 'vitest'
import { useConsole } from '../support/console.ts'
import { wordsOn } from '../support/html.ts'

const NAMED = { id: 'new', name: 'Called new' }
const PROVIDER = { type: 'google', clientId: 'grantor', clientSecret: 'secret', logins: ['*'] }

const { admin } = useConsole({
  groups: [NAMED],
  clients: [{ ...NAMED, type: 'spa', redirectUris: ['https://new.test/'] }],
  hooks: [{ ...NAMED, url: 'https://new.test/hook', headers: { 'X-Key': 'secret' } }],
  trustedOrigins: [{ ...NAMED, origin: 'https://new.test' }],
  identityProviders: [{ ...NAMED, ...PROVIDER }],
})

test.each([
  'apps/new',
  'groups/new',
  'hooks/new',
  'origins/new',
  'providers/new',
  'providers/new/delete',
])('/admin/%s is about the object whose id is new', async (path) => {
  expect(wordsOn(await admin.open(`/admin/${path}`))).toContain(NAMED.name)
})
