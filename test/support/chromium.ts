import { mkdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import axe from 'axe-core'
import { chromium } from 'playwright-core'
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest'
import { chromiumPath } from './programs.ts'
import { temporaryFolder } from './storage.ts'

const OFFLINE = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--no-proxy-server',
  // Names under .test stand for other sites, and lead to this machine. No other name resolves.
  '--host-resolver-rules=MAP *.test 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1',
]

export const LAUNCH = { executablePath: chromiumPath, args: OFFLINE }

// Debian's Chromium blocks them, and only a profile on disk can say otherwise.
async function launchWithThirdPartyCookies(folder) {
  mkdirSync(join(folder, 'Default'))
  const preferences = JSON.stringify({ profile: { cookie_controls_mode: 0 } })
  writeFileSync(join(folder, 'Default', 'Preferences'), preferences)
  return (await chromium.launchPersistentContext(folder, LAUNCH)).browser()
}

/** One Chromium for all the tests of a file. */
export function useChromium({ thirdPartyCookies = false } = {}) {
  let browser
  let profile
  beforeAll(async () => {
    profile = thirdPartyCookies ? temporaryFolder() : undefined
    browser = await (profile ? launchWithThirdPartyCookies(profile.path) : chromium.launch(LAUNCH))
  })
  afterAll(async () => {
    await browser?.close()
    profile?.remove()
  })

  return {
    /**
     * A tab with cookies of its own, for one test. `options` go to Playwright's `newContext`.
     * Script errors and CSP violations collect in `page.problems`; one left there fails the test.
     */
    async newPage(options = {}) {
      const context = await browser.newContext(options)
      const problems = []
      context.on('weberror', (event) => problems.push(event.error().message))
      context.on('console', (message) => {
        if (isProblem(message)) problems.push(message.text())
      })
      onTestFinished(async () => {
        await context.close()
        expect(problems).toEqual([])
      })
      return Object.assign(await context.newPage(), { problems })
    },
  }
}

// Chromium also logs each 4xx status as an error, and a refusal is meant to have one.
function isProblem(message) {
  return message.type() === 'error' && !/responded with a status of 4\d\d/.test(message.text())
}

/** Fills in and sends the sign-in form, finding its parts as a person would. */
export async function signIn(page, { login, password }) {
  await page.getByLabel('Username').fill(login)
  await page.getByLabel('Password', { exact: true }).fill(password)
  await press(page, 'Sign in')
}

/** Presses a button that leads to another page, and waits for that page. */
export async function press(page, name) {
  const button = page.getByRole('button', { name, exact: true })
  await Promise.all([page.waitForEvent('load'), button.click()])
}

/** What axe-core finds wrong with the page as it stands, one line for each element. */
export async function accessibilityViolations(page) {
  // Evaluated, since the page's content security policy would refuse a script tag.
  if (!(await page.evaluate(() => 'axe' in window))) await page.evaluate(axe.source)
  const { violations } = await page.evaluate(() => window.axe.run())
  return violations.flatMap(({ id, nodes }) => nodes.map((node) => `${id}: ${node.html}`))
}

export async function expectUsable(page) {
  expect(await accessibilityViolations(page)).toEqual([])
  expect(await scrollsSideways(page)).toBe(false)
}

export const heading = (page) => page.getByRole('heading', { level: 1 }).innerText()

export function scrollsSideways(page) {
  return page.evaluate(() => {
    const { scrollWidth, clientWidth } = document.documentElement
    return scrollWidth > clientWidth
  })
}
