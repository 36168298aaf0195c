import { describe, expect, test } from 'vitest'
import { commandsFor } from '../../support/command-here.ts'
import { ADA, example } from '../../support/example.ts'
import { useManagedGrantor } from '../../support/management.ts'

const OWN_SECRET = 'a-secret-of-our-own-0123456789abcdef'
const CALLBACK = 'https://shop.example.com/callback'

const { grantor } = useManagedGrantor(example())
const { cli, ok, json } = commandsFor(grantor)

const isKnown = async (id, secret) =>
  (await grantor.at().post('introspect', { id, secret }, { token: 'none' })).status === 200

describe('grantor clients', () => {
  test('add prints the secret, and no other command does', async () => {
    const [, secret] = /^Secret +(\S+)$/m.exec(
      await ok('clients add Job --type service --id job-app'),
    )
    expect(await isKnown('job-app', secret)).toBe(true)
    for (const line of ['list', 'show job-app', 'secrets job-app', 'update job-app --name Task']) {
      expect(await ok(`clients ${line} --json`)).not.toContain(secret)
    }
    expect(await ok('clients list')).toMatch(/^job-app +Task +service +ACTIVE +api$/m)
  })

  test('a secret is rotated without a gap', async () => {
    await ok('clients add Turn --type service --id turn-app --own-secret', { input: OWN_SECRET })
    expect((await cli('clients remove-secret turn-app --yes')).stderr).toContain('no second secret')
    grantor.advance('1s')
    const next = (await ok('clients add-secret turn-app')).trim()
    expect([await isKnown('turn-app', OWN_SECRET), await isKnown('turn-app', next)]).toEqual([
      true,
      true,
    ])
    await ok('clients remove-secret turn-app --yes')
    expect([await isKnown('turn-app', OWN_SECRET), await isKnown('turn-app', next)]).toEqual([
      false,
      true,
    ])
  })

  test('only those who are assigned can sign in', async () => {
    const { id } = await json(`clients add Shop --type spa --redirect-uri ${CALLBACK}`)
    const client = { id, redirectUris: [CALLBACK] }
    const signIn = async () => (await grantor.at('org').authorize({ client })).params
    expect((await signIn()).error).toBe('access_denied')
    await ok(`clients assign shop --user ${ADA.login} --group Everyone`)
    expect(await signIn()).toHaveProperty('code')
    expect(await ok('clients show shop')).toMatch(/^Groups +Everyone$/m)
    await ok(`clients unassign shop --user ${ADA.login} --group Everyone`)
    expect((await signIn()).error).toBe('access_denied')
  })

  test('update replaces the lists that it is given, and keeps the secret', async () => {
    const line = `clients add Web --type web --id web-shop --own-secret --redirect-uri ${CALLBACK}`
    expect(await ok(line, { input: OWN_SECRET })).not.toContain(OWN_SECRET)
    const app = await json(
      'clients update web-shop --grant authorization_code --grant refresh_token',
    )
    expect(app.settings.oauthClient).toMatchObject({
      grant_types: ['authorization_code', 'refresh_token'],
      redirect_uris: [CALLBACK],
    })
    expect(await isKnown('web-shop', OWN_SECRET)).toBe(true)
  })

  test('deactivate, activate and delete', async () => {
    await ok('clients add Old --type service --id old-app --own-secret', { input: OWN_SECRET })
    await ok('clients deactivate old-app --yes')
    expect(await isKnown('old-app', OWN_SECRET)).toBe(false)
    await ok('clients activate old-app')
    expect((await cli('clients delete old-app')).stderr).toContain('Add --yes')
    expect(await isKnown('old-app', OWN_SECRET)).toBe(true)
    await ok('clients delete old-app --yes')
    expect((await cli('clients show old-app')).stderr).toBe('There is no client "old-app".\n')
  })

  test('a name that two clients have stands for neither', async () => {
    await ok('clients add Twin --type service --id twin-1')
    await ok('clients add Twin --type service --id twin-2')
    expect((await cli('clients delete Twin --yes')).stderr).toContain('Give an id: twin-1, twin-2.')
  })
})

describe('grantor api-tokens', () => {
  test('a token only reads unless it is given full access, and works until revoked', async () => {
    const reader = { token: (await ok('api-tokens add Reader')).trim() }
    const writer = { token: (await ok('api-tokens add Writer --access full')).trim() }
    expect(await ok('api-tokens list', reader)).toMatch(/Reader +read-only/)
    expect((await cli('groups add Mine', reader)).code).toBe(1)
    expect((await cli('groups add Mine', writer)).code).toBe(0)
    await ok('api-tokens revoke Reader --yes')
    expect((await cli('groups list', reader)).stderr).toContain('does not accept GRANTOR_API_TOKEN')
  })
})
