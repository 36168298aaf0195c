import { beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { ADA, BEN, WEB_APP } from '../support/example.ts'
import { useGrantor } from '../support/grantor.ts'
import { formOn, isConsentPage, UserAgent } from '../support/user-agent.ts'

const SCOPES = [
  { name: 'implicit' },
  { name: 'required', consent: 'required', displayName: 'See photos', description: 'All of them' },
  { name: 'flexible', consent: 'flexible' },
  { name: 'optional', consent: 'required', optional: true },
]
const OTHER_SERVER = { id: 'other', audience: 'api://other', scopes: SCOPES }
const CONFIG = {
  users: [ADA, BEN],
  clients: [],
  authorizationServers: [{ id: 'default', scopes: SCOPES }, OTHER_SERVER],
}
const withScopes = (scopes) => ({
  ...CONFIG,
  authorizationServers: [{ id: 'default', scopes }, OTHER_SERVER],
})

/** Each test has a client to which nobody has consented yet. Call it while tests are collected. */
function newClient(consent = 'required') {
  const client = { ...WEB_APP, id: `app-${CONFIG.clients.length}`, consent }
  CONFIG.clients.push(client)
  return client
}

const grantor = useGrantor(CONFIG)
const browser = new UserAgent()
beforeAll(() => grantor.at().authorize({ browser, client: CONFIG.clients[0] }))

const open = (client, scope, prompt) =>
  browser.open(grantor.at().authorizeUrl(client, { scope, prompt }))
const allow = (page, fields = {}) => browser.submit(page, { decision: 'allow', ...fields })
const UNTICKED = { 'scope:optional': undefined }

function outcomeOf(page) {
  if (isConsentPage(page)) return 'dialog'
  return page.params.error ?? (page.params.code && 'code')
}

async function redeem(client, { params }) {
  const fields = { code: params.code, redirect_uri: client.redirectUris[0] }
  const response = await grantor
    .at()
    .post('token', client, { grant_type: 'authorization_code', ...fields })
  return response.body
}

describe.each([
  ['consent', 'trusted', 'dialog', 'dialog'],
  ['consent', 'required', 'dialog', 'dialog'],
  [undefined, 'trusted', 'code', 'code'],
  [undefined, 'required', 'dialog', 'code'],
  ['none', 'trusted', 'code', 'code'],
  ['none', 'required', 'consent_required', 'code'],
])('with the prompt %s, a client whose consent is %s', (prompt, consent, before, after) => {
  const client = newClient(consent)

  test('gets a code for an implicit scope', async () => {
    expect(outcomeOf(await open(client, 'openid offline_access implicit', prompt))).toBe('code')
  })

  test.each(['required', 'flexible'])(
    `gets "${before}" for a %s scope, and "${after}" once it is granted`,
    async (scope) => {
      expect(outcomeOf(await open(client, scope, prompt))).toBe(before)
      await allow(await open(client, scope, 'consent'))
      expect(outcomeOf(await open(client, scope, prompt))).toBe(after)
    },
  )
})

/** A test with a client of its own. */
function testWithClient(name, run) {
  const client = newClient()
  test(name, () => run(client))
}

describe('the consent page', () => {
  testWithClient('names the app, the user and only the scopes still open', async (client) => {
    await allow(await open(client, 'flexible'))

    const page = await open(client, 'implicit flexible required')

    const main = page.text.split('<main')[1].replaceAll(/<[^>]*>/g, ' ')
    for (const text of ['Printr', ADA.login, 'See photos', 'All of them']) {
      expect(main).toContain(text)
    }
    expect(main).not.toMatch(/implicit|flexible/)
    expect((await redeem(client, await allow(page))).scope).toBe('implicit flexible required')
  })

  testWithClient('sends a denial to the client, and asks again next time', async (client) => {
    const { params } = await browser.submit(await open(client, 'required'), { decision: 'deny' })

    expect(params).toMatchObject({ error: 'access_denied', state: 'some-state' })
    expect(params).not.toHaveProperty('code')
    expect(outcomeOf(await open(client, 'required'))).toBe('dialog')
  })

  testWithClient('takes nothing but allow or deny for an answer', async (client) => {
    const page = await open(client, 'required')

    for (const decision of [undefined, 'yes']) {
      expect((await browser.submit(page, { decision })).status).toBe(400)
    }
    expect(outcomeOf(await open(client, 'required'))).toBe('dialog')
  })

  testWithClient('is not an answer to a scope that it did not show', async (client) => {
    const { question } = formOn(await open(client, 'flexible')).fields

    expect(outcomeOf(await allow(await open(client, 'required'), { question }))).toBe('dialog')
  })
})

describe('a consent', () => {
  const otherClient = newClient()

  testWithClient('holds for its user, client and server, in any browser', async (client) => {
    await allow(await open(client, 'required'))
    const signInAndAsk = async (user) => {
      const other = new UserAgent()
      const page = await other.open(grantor.at().authorizeUrl(client, { scope: 'required' }))
      return outcomeOf(await other.signIn(page, user))
    }

    expect(await signInAndAsk(ADA)).toBe('code')
    expect(await signInAndAsk(BEN)).toBe('dialog')
    expect(outcomeOf(await open(otherClient, 'required'))).toBe('dialog')
    const elsewhere = grantor.at('other').authorizeUrl(client, { scope: 'required' })
    expect(outcomeOf(await browser.open(elsewhere))).toBe('dialog')
  })

  testWithClient('outlasts a new config, but not its scope or its client', async (client) => {
    const outcomeAfter = async (config) => {
      await allow(await open(client, 'required', 'consent'))
      await grantor.apply(config)
      await grantor.apply(CONFIG)
      return outcomeOf(await open(client, 'required'))
    }
    const clients = CONFIG.clients.filter((other) => other !== client)

    expect(await outcomeAfter(CONFIG)).toBe('code')
    expect(await outcomeAfter(withScopes([]))).toBe('dialog')
    expect(await outcomeAfter({ ...CONFIG, clients })).toBe('dialog')
  })
})

describe('an optional scope', () => {
  testWithClient(
    'that is unticked is left out, until prompt=consent asks again',
    async (client) => {
      const scopeAt = async (callback) => (await redeem(client, callback)).scope
      const both = 'required optional'

      expect(await scopeAt(await allow(await open(client, both), UNTICKED))).toBe('required')
      expect(await scopeAt(await open(client, both))).toBe('required')
      expect(await scopeAt(await open(client, both, 'none'))).toBe('required')
      expect(await scopeAt(await allow(await open(client, both, 'consent')))).toBe(both)
      expect(await scopeAt(await open(client, both))).toBe(both)
    },
  )

  testWithClient(
    'that is withdrawn ends the tokens that hold it, and no others',
    async (client) => {
      const holding = await redeem(
        client,
        await allow(await open(client, 'offline_access optional')),
      )
      const without = await redeem(client, await open(client, 'offline_access implicit'))

      await allow(await open(client, 'openid optional', 'consent'), UNTICKED)

      const server = grantor.at()
      expect(await server.introspect(client, holding.access_token)).toEqual({ active: false })
      expect((await server.refresh(client, holding.refresh_token)).body.error).toBe('invalid_grant')
      expect((await server.refresh(client, without.refresh_token)).status).toBe(200)
    },
  )

  testWithClient('is withdrawn also when it is all that was asked for', async (client) => {
    const { access_token } = await redeem(client, await allow(await open(client, 'optional')))

    const callback = await allow(await open(client, 'optional', 'consent'), UNTICKED)

    expect(outcomeOf(callback)).toBe('access_denied')
    expect(await grantor.at().introspect(client, access_token)).toEqual({ active: false })
  })

  testWithClient('follows the later answer, after Back or in a second tab', async (client) => {
    const page = await open(client, 'openid optional')
    await allow(page)

    expect((await redeem(client, await allow(page, UNTICKED))).scope).toBe('openid')
    expect((await redeem(client, await allow(page))).scope).toBe('openid optional')
  })

  testWithClient('is asked about again once it becomes required', async (client) => {
    const stalePage = await open(client, 'openid optional')
    await allow(stalePage, UNTICKED)

    await grantor.apply(withScopes(SCOPES.map((scope) => ({ ...scope, optional: false }))))

    expect(outcomeOf(await open(client, 'openid optional'))).toBe('dialog')
    expect(outcomeOf(await allow(stalePage, UNTICKED))).toBe('dialog')
    await grantor.apply(CONFIG)
  })
})

testWithClient('a scope that comes to need consent is not refreshed without it', async (client) => {
  const { refresh_token } = await redeem(client, await open(client, 'offline_access implicit'))
  const refresh = async () => (await grantor.at().refresh(client, refresh_token)).body
  expect((await refresh()).scope).toContain('implicit')

  onTestFinished(() => grantor.apply(CONFIG))
  await grantor.apply(withScopes([{ name: 'implicit', consent: 'required' }]))

  expect((await refresh()).error).toBe('invalid_grant')
  await allow(await open(client, 'implicit'))
  expect((await refresh()).scope).toContain('implicit')
})
