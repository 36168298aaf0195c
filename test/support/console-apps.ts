import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { parseEnv } from 'node:util'
import { onTestFinished } from 'vitest'
import { startProcess, workingFolder } from './command.ts'
import { unescaped } from './html.ts'
import { follow } from './other-languages.ts'
import { ROOT } from './root.ts'
import { formOn, UserAgent } from './user-agent.ts'

/** What each Copy button copies, by its label. */
export function copiesOn(page) {
  const pattern = /<code>([^<]*)<\/code><button[^>]*>Copy<span[^>]*> ([^<]*)</g
  const matches = [...page.text.matchAll(pattern)]
  return Object.fromEntries(matches.map(([, text, label]) => [unescaped(label), unescaped(text)]))
}

export const envOn = (page) => parseEnv(copiesOn(page)['.env'])

/** Posts exactly these fields, whether or not the page offers the form. A list repeats its field. */
export async function post(admin, path, action, fields = {}) {
  const { action: url, fields: own } = formOn(
    await admin.open('/admin/apps/~new?type=web'),
    '_token',
  )
  const pairs = Object.entries({ _token: own._token, _action: action, ...fields })
  const body = new URLSearchParams(
    pairs.flatMap(([name, values]) => [values].flat().map((value) => [name, value])),
  )
  return admin.browser.open(new URL(path, url), { method: 'POST', body })
}

/** A new app: the page that it ends on, and itself as a client that `Issuer` takes. */
export async function addApp(admin, type, fields = {}) {
  const redirectUris = type === 'service' ? '' : 'https://app.example/callback'
  const sent = { type, name: 'Shop', assignments: 'everyone', redirectUris, ...fields }
  const page = await post(admin, '/admin/apps/~new', 'create', sent)
  const { 'the client ID': id, 'the client secret': secret } = copiesOn(page)
  return { page, id, secret, path: `/admin/apps/${id}`, redirectUris: [sent.redirectUris] }
}

/** Saves the page's `.env` and a library's files, and runs its commands until the test ends. */
export function runSnippet(page, library, moreFiles = {}) {
  const copies = copiesOn(page)
  const cwd = workingFolder({ '.env': copies['.env'], ...moreFiles })
  for (const [label, text] of Object.entries(copies)) {
    const [owner, name] = label.split(': ')
    if (owner === library) writeFileSync(placeIn(cwd, name), text)
  }

  // Packages are linked from this project, in the place of installing them.
  const script = copies[`${library}: Run it`].replace(/^npm install (.*)\n/, (_, packages) => {
    for (const name of packages.split(' ')) {
      if (name.startsWith('git+')) symlinkSync(ROOT, placeIn(cwd, 'node_modules/grantor'))
      else symlinkSync(join(ROOT, 'node_modules', name), placeIn(cwd, `node_modules/${name}`))
    }
    symlinkSync(join(ROOT, 'node_modules/.bin'), join(cwd, 'node_modules/.bin'))
    return ''
  })
  const program = startProcess('sh', ['-ec', script], { cwd, detached: true })
  onTestFinished(async () => {
    // The whole group, since `go run` and Maven start the app as a child.
    try {
      process.kill(-program.pid, 'SIGKILL')
    } catch (error) {
      if (error.code !== 'ESRCH') throw error
    }
    await program.ended
  })
  return program
}

function placeIn(folder, name) {
  const path = join(folder, name)
  mkdirSync(dirname(path), { recursive: true })
  return path
}

/** The page that the user ends on, after opening the URL and signing in. */
export function signInAt(url, user) {
  const browser = new UserAgent({ accept: 'text/html,*/*;q=0.8' })
  return follow(browser, browser.open(url), user)
}

export const PRINTED_TOKEN = /eyJ[\w-]+\.[\w-]+\.[\w-]+(?=\s)/
