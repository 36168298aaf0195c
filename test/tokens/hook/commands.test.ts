import { decodeJwt } from 'jose'
import { beforeAll, describe, expect, test } from 'vitest'
import { SERVICE, WEB_APP } from '../../support/example.ts'
import { useGrantor } from '../../support/grantor.ts'
import {
  accessPatch,
  add,
  commands,
  identityPatch,
  reply,
  useHookService,
} from '../../support/hook-service.ts'
import { hookedConfig } from './hooked.ts'

const service = await useHookService()
const grantor = useGrantor(hookedConfig(service))

const LIFETIME = '/token/lifetime/expiration'
const replace = (path, value) => ({ op: 'replace', path, value })
const remove = (path, value) => ({ op: 'remove', path, value })
const WITNESS = accessPatch(add('/claims/witness', true))

let refreshToken
beforeAll(async () => {
  refreshToken = (await grantor.at().tokens({ scope: 'openid read offline_access' })).refresh_token
})

/** Both tokens of a refresh, after the hook has sent these commands. */
async function patched(...list) {
  service.answer = commands(...list)
  const response = await grantor.at().refresh(WEB_APP, refreshToken)
  const { body } = response
  const { cause } = grantor.logOf(response)
  return { body, cause, access: decodeJwt(body.access_token), id: decodeJwt(body.id_token) }
}

/** Why a command was dropped. The sound one before it must have been dropped with it. */
async function whyDropped(command) {
  const { access, cause } = await patched(WITNESS, command)
  expect(access, JSON.stringify(command)).not.toHaveProperty('witness')
  return cause
}

test.each([
  ['adds a claim', add('/claims/plan', { seats: [1, null] }), 'plan', { seats: [1, null] }],
  ['overwrites by add', add('/claims/tags', false), 'tags', false],
  ['adds a member', add('/claims/desk/wing', 'east'), 'desk', { floor: 2, wing: 'east' }],
  ['inserts at an index', add('/claims/tags/1', 'x'), 'tags', ['a', 'x', 'b']],
  ['inserts at the end', add('/claims/tags/2', 'x'), 'tags', ['a', 'b', 'x']],
  ['appends', add('/claims/tags/-', 'x'), 'tags', ['a', 'b', 'x']],
  ['unescapes a name', add('/claims/https:~1~1a.test~1~01', 1), 'https://a.test/~1', 1],
  ['replaces a claim', replace('/claims/desk', 'none'), 'desk', 'none'],
  ['replaces a member', replace('/claims/desk/floor', 3), 'desk', { floor: 3 }],
  ['replaces an item', replace('/claims/tags/0', 'x'), 'tags', ['x', 'b']],
  ['replaces sub', replace('/claims/sub', 'other'), 'sub', 'other'],
  ['replaces aud', replace('/claims/aud', ['api://a', 'api://b']), 'aud', ['api://a', 'api://b']],
  ['removes a claim', remove('/claims/desk'), 'desk', undefined],
  ['removes with a null value', remove('/claims/desk/floor', null), 'desk', {}],
  ['removes an item', remove('/claims/tags/0'), 'tags', ['b']],
])('a patch %s', async (_, operation, name, expected) => {
  const { access, cause } = await patched(accessPatch(operation))

  expect(cause).toBeUndefined()
  expect(access[name]).toEqual(expected)
})

test('commands apply in order, each to its own token, and only to this issue', async () => {
  const { body, access, id } = await patched(
    accessPatch(add('/claims/steps', []), add('/claims/steps/-', 1)),
    identityPatch(replace('/claims/department', 'Sales')),
    accessPatch(add('/claims/steps/-', 2)),
  )

  expect([access.steps, access.department]).toEqual([[1, 2], undefined])
  expect([id.steps, id.department]).toEqual([undefined, 'Sales'])
  expect((await grantor.at().userinfo(body.access_token)).body.department).toBe('Research')
  expect((await patched()).access).not.toHaveProperty('steps')
})

test('a token whose sub and aud were changed is still active, and still its user’s', async () => {
  const { body, id } = await patched(
    accessPatch(replace('/claims/sub', 'x'), replace('/claims/aud', 'y')),
  )

  expect(await grantor.at().introspect(SERVICE, body.access_token)).toMatchObject({
    active: true,
    sub: 'x',
  })
  expect((await grantor.at().userinfo(body.access_token)).body.sub).toBe(id.sub)
})

describe('a lifetime', () => {
  test('can be replaced for each token, with 300 to 86400 seconds', async () => {
    const { body, access, id } = await patched(
      accessPatch(replace(LIFETIME, 300)),
      identityPatch(replace(LIFETIME, 86_400)),
    )

    expect([body.expires_in, access.exp - access.iat, id.exp - id.iat]).toEqual([300, 300, 86_400])
  })

  test.each([
    replace(LIFETIME, 299),
    replace(LIFETIME, 86_401),
    replace(LIFETIME, 600.5),
    replace(LIFETIME, '600'),
    add(LIFETIME, 600),
    remove(LIFETIME),
  ])('cannot be set by $op of $value', async (operation) => {
    expect(await whyDropped(accessPatch(operation))).toContain('300 to 86400')
  })
})

describe('reserved claims', () => {
  const IN_BOTH = 'acr auth_time cid cnf exp groups iat iss jti sid token_type ver'

  test.each([
    [
      'access',
      accessPatch,
      `${IN_BOTH} scp scp/- uid username as_uri authorization_details rpt rsi`,
    ],
    [
      'ID',
      identityPatch,
      `${IN_BOTH} sub aud amr at_hash c_hash nonce idp client_id scope scopes role permissions ` +
        'group active may_act oid app_id client_ip device_id',
    ],
  ])('of the %s token cannot be set', async (_, patch, names) => {
    for (const name of names.split(' ')) {
      expect(await whyDropped(patch(add(`/claims/${name}`, 'x'))), name).toContain('reserved')
    }
  })

  test.each([replace('/claims/iss', 'x'), remove('/claims/exp')])(
    'allow no $op',
    async (operation) => {
      expect(await whyDropped(accessPatch(operation))).toContain('reserved')
    },
  )

  test('are only those of Okta, so that a hook written for it loses no patch', async () => {
    const addAll = (names) => names.map((name) => add(`/claims/${name}`, 1))
    const { access, id } = await patched(
      accessPatch(...addAll(['nbf', 'active', 'role', 'permissions', 'scope', 'client_id'])),
      identityPatch(...addAll(['nbf', 'azp', 'uid', 'username'])),
    )

    expect(access).toMatchObject({ nbf: 1, active: 1, role: 1, permissions: 1, scope: 1 })
    expect(id).toMatchObject({ nbf: 1, azp: 1, uid: 1, username: 1 })
  })

  test('decide introspection, whatever a hook adds beside them', async () => {
    const claims = { active: false, scope: 'admin', client_id: 'other' }
    const operations = Object.entries(claims).map(([name, value]) => add(`/claims/${name}`, value))
    const { body } = await patched(accessPatch(...operations))

    expect(await grantor.at().introspect(SERVICE, body.access_token)).toMatchObject({
      active: true,
      scope: 'openid read offline_access',
      client_id: WEB_APP.id,
    })
  })

  test.each(['scope', 'client_id'])('include %s in the standard profile', async (name) => {
    service.answer = commands(accessPatch(replace(`/claims/${name}`, 'admin')))
    const { body } = await grantor.at('modern').clientCredentials(SERVICE, 'read')

    expect(decodeJwt(body.access_token)).toMatchObject({ scope: 'read', client_id: SERVICE.id })
  })
})

test.each([
  [replace('/claims/missing', 1), 'points at nothing'],
  [replace('/claims/toString', 1), 'points at nothing'],
  [remove('/claims/missing'), 'points at nothing'],
  [add('/claims/missing/member', 1), 'points at nothing'],
  [add('/claims/sub/member', 1), 'points at nothing'],
  [add('/claims/tags/3', 1), 'points at nothing'],
  [add('/claims/tags/01', 1), 'points at nothing'],
  [replace('/claims/tags/length', 0), 'points at nothing'],
  [remove('/claims/tags/-'), 'points at nothing'],
  [add('/claims/constructor/prototype/polluted', 1), 'points at nothing'],
  [add('/claims/__proto__/polluted', 1), 'reserved'],
  [add('/claims/desk/__proto__', { polluted: 1 }), 'not allowed'],
  [add('/claims', {}), 'not under /claims/'],
  [add('/scopes/admin', {}), 'not under /claims/'],
  [add('claims/plan', 1), 'does not start with a slash'],
  [add('/claims/plan'), 'value is missing'],
  [remove('/claims/desk', 1), 'value is given'],
  [remove('/claims/sub'), 'without a usable'],
  [replace('/claims/aud', []), 'without a usable'],
  [{ op: 'move', from: '/claims/desk', path: '/claims/x' }, 'commands.1.value.0.op'],
])('%j drops the whole patch', async (operation, cause) => {
  expect(await whyDropped(accessPatch(operation))).toContain(cause)
})

test('an unknown type of command drops the whole patch', async () => {
  expect(await whyDropped({ type: 'com.okta.assertion.patch', value: [] })).toContain(
    'commands.1.type',
  )
})

test('a patch of an ID token that is not being issued drops the whole patch', async () => {
  service.answer = commands(WITNESS, identityPatch(add('/claims/plan', 1)))
  const response = await grantor.at().clientCredentials(SERVICE, 'read')

  expect(decodeJwt(response.body.access_token)).not.toHaveProperty('witness')
  expect(grantor.logOf(response).cause).toContain('none is being issued')
})

test('a value nested 100,000 deep drops the patch, and is no fault of the server', async () => {
  const nested = '['.repeat(100_000) + ']'.repeat(100_000)
  const answer = JSON.stringify({ commands: [accessPatch(add('/claims/deep', 'NESTED'))] })
  service.answer = reply(answer.replace('"NESTED"', nested))
  const response = await grantor.at().clientCredentials(SERVICE, 'read')

  expect(response.status).toBe(200)
  expect(grantor.logOf(response).cause).toContain('levels deep')
})
