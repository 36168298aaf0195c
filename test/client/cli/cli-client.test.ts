import { mkdirSync, readdirSync, readFileSync, statSync, utimesSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { createCliClient } from '../../../src/client/index.ts'
import { Browser, clientConfig, optionsFor, TOOL } from '../../support/client-app.ts'
import { startMockProvider, status } from '../../support/client-servers.ts'
import { workingFolder } from '../../support/command.ts'
import { useGrantor } from '../../support/grantor.ts'
import { freePort } from '../../support/ports.ts'

const grantor = useGrantor(clientConfig())
const modeOf = (path) => statSync(path).mode & 0o777
const openBrowser = (url) => new Browser().enter(url)

/** `run` makes the client as each run of a tool would. */
function tool(options) {
  const tokenFile = join(workingFolder(), 'tool', 'tokens.json')
  const run = (changes = {}) => createCliClient({ ...options, tokenFile, openBrowser, ...changes })
  return { tokenFile, run }
}

test('a tool signs in, is still signed in on its next run, and logs out', async () => {
  const { tokenFile, run } = tool(optionsFor(grantor, TOOL))
  await expect(run().tokens()).rejects.toMatchObject({ code: 'sign_in_required' })
  expect(await run().user()).toBeUndefined()

  const tokens = await run().login()
  expect([modeOf(tokenFile), modeOf(dirname(tokenFile))]).toEqual([0o600, 0o700])
  expect(await run().tokens()).toEqual(tokens)
  expect((await run().user()).name).toBe('Ada Example')
  expect((await run().fetch(`${grantor.at().base}/userinfo`)).status).toBe(200)

  await run().logout()
  await run().logout()
  expect(readdirSync(dirname(tokenFile))).toEqual([])
  expect((await grantor.at().refresh(TOOL, tokens.refreshToken)).body.error).toBe('invalid_grant')
})

test('runs at the same moment spend a rotating refresh token once', async () => {
  const { run } = tool(optionsFor(grantor, TOOL))
  await run().login()
  grantor.advance('1h')
  const all = await Promise.all([run(), run(), run()].map((client) => client.tokens()))
  expect(new Set(all.map(({ accessToken }) => accessToken)).size).toBe(1)
  grantor.advance('1h')
  expect((await run().fetch(`${grantor.at().base}/userinfo`)).status).toBe(200)
})

describe('login', () => {
  test('the listener refuses strangers, waits on, and is closed afterwards', async () => {
    const redirectUri = `http://127.0.0.1:${await freePort()}/back`
    const { run } = tool({ ...(await startMockProvider()).options, redirectUri })
    const statuses = []
    let page
    const visit = async (url) => {
      const state = new URL(url).searchParams.get('state')
      for (const query of ['?code=x&state=other', '?error=x', `/else?code=x&state=${state}`]) {
        statuses.push((await new Browser().open(redirectUri + query)).status)
      }
      page = openBrowser(url)
    }
    await run({ openBrowser: visit }).login()
    expect(statuses).toEqual([400, 400, 400])
    expect((await page).text).toContain('You are signed in')
    // The port is free again.
    expect((await run().login()).accessToken).toBe('access-2')
  })

  test('a denial reaches both the browser and the tool', async () => {
    const provider = await startMockProvider()
    const approve = provider.routes['/authorize']
    provider.routes['/authorize'] = (call) =>
      Response.redirect(`${approve(call).headers.get('location')}&error=access_denied`)
    let page
    const client = tool(provider.options).run({ openBrowser: (url) => (page = openBrowser(url)) })
    await expect(client.login()).rejects.toMatchObject({ code: 'access_denied' })
    expect((await page).text).toContain('access_denied')
    expect(await client.user()).toBeUndefined()
  })

  test('it ends when its signal aborts, and then opens nothing', async () => {
    const controller = new AbortController()
    const open = vi.fn(() => controller.abort())
    const client = tool((await startMockProvider()).options).run({ openBrowser: open })
    for (const _ of ['while waiting', 'before it starts']) {
      await expect(client.login(controller)).rejects.toMatchObject({ code: 'cancelled' })
    }
    expect(open).toHaveBeenCalledOnce()
  })

  test('it ends when the opener fails', async () => {
    const { run } = tool((await startMockProvider()).options)
    const client = run({ openBrowser: () => Promise.reject(new Error('No display')) })
    await expect(client.login()).rejects.toThrow('No display')
  })

  test('on a machine with no opener, the printed address is enough', async () => {
    const { run } = tool((await startMockProvider()).options)
    vi.stubEnv('PATH', workingFolder())
    const write = vi.spyOn(process.stderr, 'write').mockImplementation((text) => {
      void openBrowser(/http\S+/.exec(text)[0])
      return true
    })
    onTestFinished(() => {
      write.mockRestore()
      vi.unstubAllEnvs()
    })
    expect((await run({ openBrowser: undefined }).login()).accessToken).toBe('access-1')
  })
})

describe('the token file', () => {
  async function setUp() {
    const provider = await startMockProvider()
    const { tokenFile, run } = tool(provider.options)
    await run().login()
    return { provider, tokenFile, run }
  }

  test.each(['', '{"tokens":', 'null', '[]'])('%j counts as no sign-in', async (text) => {
    const { options } = await startMockProvider()
    const tokenFile = join(workingFolder(), 'tokens.json')
    writeFileSync(tokenFile, text, { mode: 0o644 })
    const client = createCliClient({ ...options, tokenFile, openBrowser })
    await expect(client.tokens()).rejects.toMatchObject({ code: 'sign_in_required' })
    await client.login()
    expect(modeOf(tokenFile)).toBe(0o600)
  })

  test('it is replaced whole, and nothing is left beside it', async () => {
    const { provider, tokenFile, run } = await setUp()
    const { ino } = statSync(tokenFile)
    provider.time += 600_000
    await run().tokens()
    expect(statSync(tokenFile).ino).not.toBe(ino)
    expect(readFileSync(tokenFile, 'utf8')).toContain('refresh-2')
    expect(readdirSync(dirname(tokenFile))).toEqual(['tokens.json'])
  })

  test('its tokens are not used for another provider or client', async () => {
    const { run } = await setUp()
    for (const other of [{ issuer: grantor.at().issuer }, { clientId: 'other' }]) {
      await expect(run(other).tokens()).rejects.toMatchObject({ code: 'sign_in_required' })
      await run(other).logout()
    }
    expect((await run().tokens()).accessToken).toBe('access-1')
  })

  test('a lock left by a run that died is broken', async () => {
    const { provider, tokenFile, run } = await setUp()
    mkdirSync(`${tokenFile}.lock`)
    utimesSync(`${tokenFile}.lock`, 0, 0)
    provider.time += 600_000
    expect((await run().tokens()).accessToken).toBe('access-2')
  })

  test('it survives an outage, but not the end of the grant', async () => {
    const { provider, run } = await setUp()
    provider.time += 600_000
    provider.routes['/token'] = () => status(503)
    await expect(run().tokens()).rejects.toMatchObject({ code: 'provider_unavailable' })
    expect(await run().user()).toBeDefined()
    provider.routes['/token'] = () => Response.json({ error: 'invalid_grant' }, { status: 400 })
    await expect(run().tokens()).rejects.toMatchObject({ code: 'sign_in_required' })
    expect(await run().user()).toBeUndefined()
  })

  test('logout removes it even if revocation fails, and says so', async () => {
    const { provider, run } = await setUp()
    provider.routes['/revoke'] = () => status(503)
    await expect(run().logout()).rejects.toMatchObject({ code: 'revocation_failed' })
    expect(await run().user()).toBeUndefined()
  })
})
