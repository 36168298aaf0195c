import { mkdirSync } from 'node:fs'
import { join } from 'node:path'
import { beforeAll, expect } from 'vitest'
import { accessibilityViolations, scrollsSideways } from './chromium.ts'
import { useManagedGrantor } from './management.ts'
import { UserAgent } from './user-agent.ts'

export const ADMIN = { login: 'root@example.com', password: 'root-test-password', admin: true }

/** A name that breaks a page which does not treat it as text. */
export const AWKWARD = `<b>"O'Neil" & </script> مرحبا 你好`

/**
 * A server with one more user, ADMIN, who is signed in to the console. `admin.open` and
 * `admin.submit` use it without a browser, and `admin.tab` opens it in Chromium.
 */
export function useConsole(config = {}, options = {}) {
  const { grantor, api } = useManagedGrantor(
    {
      ...config,
      users: [ADMIN, ...(config.users ?? [])],
      secondFactor: { requiredForAdministrators: false, ...config.secondFactor },
    },
    options,
  )
  const browser = new UserAgent()
  const admin = {
    browser,
    open: (path) => browser.open(grantor.url + path),
    signIn: async () => browser.signIn(await admin.open('/admin'), ADMIN),

    /** Sends the first form of the page at `path` that has this action. */
    async submit(path, action, fields = {}) {
      return browser.submit(await admin.open(path), fields, {}, `name="_action" value="${action}"`)
    },

    async tab(chromium, path, options = {}) {
      const page = await chromium.newPage({ baseURL: grantor.url, ...options })
      const cookies = [...browser.cookies].map(([name, value]) => ({
        name,
        value,
        url: grantor.url,
      }))
      await page.context().addCookies(cookies)
      await page.goto(path)
      return page
    },
  }
  beforeAll(() => admin.signIn())
  return { grantor, api, admin }
}

/** Follows a link, and waits for its page. */
export async function follow(page, name) {
  const link = page.getByRole('main').getByRole('link', { name, exact: true }).first()
  await Promise.all([page.waitForEvent('load'), link.click()])
}

const WIDE = { width: 1280, height: 800 }
const PHONE = { width: 375, height: 720 }

/**
 * The page as it stands passes axe-core and fits a phone. With SCREENSHOTS set to a folder, it is
 * also saved there under `name`: wide and light, and narrow and dark.
 */
export async function expectSoundPage(page, name) {
  const folder = process.env.SCREENSHOTS
  const shoot = async (kind) => {
    if (!folder) return
    mkdirSync(folder, { recursive: true })
    await page.screenshot({ path: join(folder, `${name}-${kind}.png`), fullPage: true })
    expect(await accessibilityViolations(page)).toEqual([])
  }
  await page.setViewportSize(PHONE)
  await page.emulateMedia({ colorScheme: 'dark' })
  expect(await scrollsSideways(page)).toBe(false)
  await shoot('narrow')
  await page.setViewportSize(WIDE)
  await page.emulateMedia({ colorScheme: 'light' })
  expect(await accessibilityViolations(page)).toEqual([])
  await shoot('wide')
}
