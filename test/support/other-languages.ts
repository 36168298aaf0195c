import { execFile } from 'node:child_process'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { promisify } from 'node:util'
import { afterAll, beforeAll } from 'vitest'
import { parse } from 'yaml'
import { startProcess } from './command.ts'
import { isSignInPage } from './user-agent.ts'

/** A first build downloads every dependency. */
export const BUILD_TIMEOUT = 600_000

/** A folder of interop/, with the config that its README runs. */
export function interopProject(name) {
  const folder = fileURLToPath(new URL(`../../interop/${name}`, import.meta.url))
  const config = parse(readFileSync(join(folder, 'grantor.yaml'), 'utf8'))

  /** Runs a tool there, which must succeed. */
  async function run(tool, args, variables = {}) {
    const env = { ...variables, ...process.env }
    await promisify(execFile)(tool, args, { cwd: folder, env }).catch((error) => {
      if (error.code === 'ENOENT') throw new Error(`interop/${name} needs ${tool} on the PATH.`)
      // Maven reports on standard output.
      throw new Error(error.message + error.stdout)
    })
  }
  return { folder, config, run }
}

/** The client, with its URIs moved from the README's port to each of `urls`. */
export function servedAt(client, ...urls) {
  const move = (uris) =>
    urls.flatMap((url) => uris.map((uri) => new URL(new URL(uri).pathname, url).href))
  const { redirectUris, postLogoutRedirectUris } = client
  return {
    ...client,
    redirectUris: move(redirectUris),
    postLogoutRedirectUris: move(postLogoutRedirectUris),
  }
}

/** Keeps a program running for the tests of a file or group. `describe` is called as they begin. */
export function useProgram(ready, describe) {
  let program
  beforeAll(() => {
    const { file, args = [], env } = describe()
    program = startProcess(file, args, { env })
    return program.printed(ready).then(() => undefined)
  })
  afterAll(() => program?.stop('SIGKILL'))
}

/** Follows redirects between an app and the server. With a `user`, it signs in where asked. */
export async function follow(browser, opening, user = undefined) {
  const page = await opening
  if (page.callback) return follow(browser, browser.open(page.callback), user)
  return user && isSignInPage(page) ? follow(browser, browser.signIn(page, user)) : page
}
