import { describe, expect, test } from 'vitest'
import { expectUsable, heading, press, signIn, useChromium } from '../support/chromium.ts'
import { ADA, BEN } from '../support/example.ts'
import { useExample } from '../support/examples.ts'

const chromium = useChromium()

const alerts = (page) => page.getByRole('alert').allInnerTexts()

async function follow(page, name) {
  await Promise.all([page.waitForEvent('load'), page.getByRole('link', { name }).click()])
}

async function visit(example, link, user) {
  const page = await chromium.newPage({ viewport: { width: 360, height: 740 } })
  await page.goto(example.url)
  await follow(page, link)
  await signIn(page, user)
  return page
}

describe('photo-printing', () => {
  const shop = useExample('photo-printing')
  const GET_PHOTOS = 'Get my photos'
  const titles = (page) => page.locator('figcaption').allInnerTexts()

  /** The curl line on the page: its token, and a way to send what it sends. */
  async function shownCall(page) {
    const [, url, authorization] = /(http\S+) .*(Bearer [^"]+)/.exec(await page.textContent('pre'))
    const status = async () => (await fetch(url, { headers: { authorization } })).status
    return { authorization, status }
  }

  test('after Deny the shop sees nothing, and after Allow only the own album', async () => {
    const page = await visit(shop, GET_PHOTOS, BEN)
    expect(await page.innerText('main')).toMatch(/Inkwell Prints.*See your photos/s)

    await press(page, 'Deny')
    expect(await alerts(page)).toEqual([expect.stringContaining('You said no')])
    await page.goto(shop.url)
    expect(await titles(page)).toEqual([])

    await follow(page, GET_PHOTOS)
    await press(page, 'Allow')
    expect(await titles(page)).toEqual(['Spring'])
  })

  test('the token is refreshed by itself, and logging out revokes it', async () => {
    const page = await visit(shop, GET_PHOTOS, ADA)
    await press(page, 'Allow')
    await expectUsable(page)
    const first = await shownCall(page)
    expect(await first.status()).toBe(200)

    await shop.advanceClock(61_000)
    expect(await first.status()).toBe(401)
    await page.reload()
    expect(await titles(page)).toEqual(['Dawn', 'The ridge', 'Last light'])
    const second = await shownCall(page)
    expect(await second.status()).toBe(200)

    await press(page, 'Log out')
    expect(await heading(page)).toBe('Your photos, on real paper')
    expect(await second.status()).toBe(401)
  })
})

describe('admin-portal', () => {
  const portal = useExample('admin-portal')
  const notices = (page) => page.getByRole('article').allInnerTexts()
  const refused = (what) => expect.stringContaining(`refused to ${what}`)

  async function post(page, text) {
    await page.getByLabel('New notice').fill(text)
    await press(page, 'Post')
  }

  test('somebody outside the Admin group is kept out, and can make way for an admin', async () => {
    const page = await visit(portal, 'Sign in', BEN)
    expect(await heading(page)).toBe('Admins only')
    expect(await alerts(page)).toEqual([refused('read (403)')])
    const form = { text: 'From Ben' }
    expect((await page.request.post(`${portal.url}/notices`, { form })).status()).toBe(403)

    await press(page, 'Sign out')
    await follow(page, 'Sign in')
    await signIn(page, ADA)
    expect(await heading(page)).toBe('Hello, Ada Example')
    expect(await notices(page)).toEqual([expect.stringContaining('The lift')])
  })

  test('a revoked token reads but cannot write in hybrid mode, and does neither in live', async () => {
    const page = await visit(portal, 'Sign in', ADA)
    await follow(page, 'live')
    await post(page, 'Cake in the kitchen')
    await follow(page, 'hybrid')
    await post(page, '<b>Quiet</b>, please')
    const board = await notices(page)
    expect(board.join()).toMatch(/Cake in the kitchen.*<b>Quiet<\/b>, please/s)

    await press(page, 'Revoke my token')
    await post(page, 'Too late')
    expect(await notices(page)).toEqual(board)
    expect(await alerts(page)).toEqual([refused('write (401)')])
    await expectUsable(page)

    await follow(page, 'live')
    await expect.poll(() => page.reload().then(() => notices(page))).toEqual([])
    await post(page, 'Too late')
    expect(await alerts(page)).toEqual([refused('read (401)'), refused('write (401)')])
  })
})
