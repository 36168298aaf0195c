import { expect, test } from 'vitest'
import { useManagedGrantor } from '../../support/management.ts'
import { configOf, METADATA, openServer, registered } from '../../support/self-registration.ts'

const { grantor, api } = useManagedGrantor(configOf(openServer('open')))

test.each([
  ['dpop_bound_access_tokens', true],
  ['require_pushed_authorization_requests', true],
  ['grant_types', ['authorization_code']],
  ['redirect_uris', ['https://other.test/callback']],
  ['client_name', 'Checked by us'],
])('%s is not changed for a client that could change it back', async (member, value) => {
  const path = `/oauth2/v1/clients/${(await registered(grantor.at('open'))).id}`
  const before = await api.ok('GET', path)

  const answer = await api.put(path, { ...before, [member]: value })

  expect(answer.status).toBe(400)
  expect(answer.body.error_description).toMatch(new RegExp(`^${member}: .*could undo the change`))
  expect(await api.ok('GET', path)).toEqual(before)
})

test("what an administrator may change outlasts the client's own changes", async () => {
  const client = await registered(grantor.at('open'))
  const path = `/apps/${client.id}`
  const app = await api.ok('GET', path)

  await api.ok('PUT', path, { ...app, grantor: { requireSecondFactor: true } })
  await client.manage('PUT', { ...METADATA, client_id: client.id, client_name: 'Renamed' })

  expect(await api.ok('GET', path)).toMatchObject({
    label: 'Renamed',
    grantor: { requireSecondFactor: true },
  })
})
