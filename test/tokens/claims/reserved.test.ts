import { expect, test } from 'vitest'
import { parseConfig } from '../../../src/config/config.ts'
import { WEB_APP } from '../../support/example.ts'

const parse = (config) => parseConfig(config, { name: 'grantor.yaml' })

function save(profile, token, name) {
  const claims = [{ name, token, value: '"x"' }]
  return parse({ authorizationServers: [{ id: 'default', profile, claims }] })
}

test.each([
  ['okta', 'access', 'iss aud exp iat nbf jti ver cid uid scp cnf auth_time acr active __proto__'],
  ['okta', 'id', 'sub iss aud exp iat nbf jti amr idp nonce at_hash c_hash azp auth_time sid'],
  ['standard', 'access', 'client_id scope amr iss aud exp cnf'],
])(
  'with the %s profile, a claim of the %s token cannot be named: %s',
  async (profile, token, names) => {
    for (const name of names.split(' ')) {
      await expect(save(profile, token, name), name).rejects.toThrow(`sets "${name}"`)
    }
  },
)

test.each([
  ['okta', 'access', 'sub scope groups client_id https://example.com/roles'],
  ['okta', 'id', 'groups role email'],
  ['standard', 'access', 'sub groups roles'],
])(
  'with the %s profile, a claim of the %s token may be named: %s',
  async (profile, token, names) => {
    for (const name of names.split(' ')) {
      const { data } = await save(profile, token, name)
      expect(data.authorizationServers[0].claims[0].name).toBe(name)
    }
  },
)

test("an app's groups claim cannot take a reserved name", async () => {
  const groupsClaim = { name: 'sub', groups: { matches: '.*' } }

  await expect(parse({ clients: [{ ...WEB_APP, groupsClaim }] })).rejects.toThrow('reserved')
})
