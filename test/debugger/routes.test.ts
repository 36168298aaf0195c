import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { withDebugger } from '../../src/debugger/routes.ts'
import { launchServer, workingFolder } from '../support/command.ts'
import { listings, useDebugger } from '../support/debugger.ts'
import { SERVICE } from '../support/example.ts'
import { startGrantor } from '../support/grantor.ts'
import { freePort } from '../support/ports.ts'
import { rawRequest } from '../support/raw-request.ts'

const FORM = { 'content-type': 'application/x-www-form-urlencoded' }
const BODY = `server=modern&client=${SERVICE.id}&flow=client_credentials&scope=weather:read&token=x`

const grantor = useDebugger()

function call(url, method, path, { headers, ...options } = {}) {
  const body = method === 'POST' ? BODY : undefined
  return rawRequest(url + path, { method, body, headers: { ...FORM, ...headers }, ...options })
}

async function everyRoute() {
  const run = (await call(grantor.url, 'POST', '/dev/debugger/runs')).headers.location
  return [
    ['GET', '/'],
    ['POST', '/dev/debugger/choose'],
    ['POST', '/dev/debugger/inspect'],
    ['POST', '/dev/debugger/runs'],
    ['GET', '/dev/outbox'],
    ['GET', run],
    ['POST', `${run}/introspect-access-token`],
  ]
}

test.each([
  { origin: 'https://elsewhere.test' },
  { origin: 'http://localhost:1' },
  { origin: 'null' },
  { 'sec-fetch-site': 'cross-site', 'sec-fetch-dest': 'iframe' },
  { host: 'rebound.test' },
])('every route is closed to %j', async (headers) => {
  for (const [method, path] of await everyRoute()) {
    const response = await call(grantor.url, method, path, { headers })
    expect(response.status).toBe(403)
    expect(response.text).not.toContain(SERVICE.id)
    const own = await call(grantor.url, method, path, { headers: { origin: grantor.url } })
    expect([200, 303]).toContain(own.status)
  }
})

test('a link from another site opens the page, and runs nothing', async () => {
  const headers = { 'sec-fetch-site': 'cross-site', 'sec-fetch-dest': 'document' }
  expect((await call(grantor.url, 'GET', `/?${BODY}`, { headers })).status).toBe(200)
  expect((await call(grantor.url, 'GET', '/dev/debugger/runs', { headers })).status).toBe(405)
  expect((await call(grantor.url, 'POST', '/dev/debugger/runs', { headers })).status).toBe(403)
})

test('the page may load nothing from anywhere, and is neither framed nor cached', async () => {
  const { headers } = await call(grantor.url, 'GET', '/')
  expect(headers['content-security-policy'].replaceAll(/sha256-[^']+/g, 'HASH')).toBe(
    "default-src 'none'; style-src 'HASH'; script-src 'HASH'; img-src data:; form-action 'self'; " +
      "base-uri 'none'; frame-ancestors 'none'",
  )
  expect(headers['cache-control']).toContain('no-store')
})

test('`grantor dev` has it, also over https and under a name that does not resolve', async () => {
  const folder = workingFolder()
  const flags = ['--tls', '--tls-dir', folder, '--url', 'https://grantor.test:8443']
  const port = String(await freePort())
  const dev = await launchServer(['dev', '--port', port, ...flags])
  const url = `https://localhost:${port}`
  const options = { ca: readFileSync(join(folder, 'ca.pem')) }
  expect(dev.stdout).toContain('Token debugger\n  https://grantor.test:8443/\n')
  expect((await call(url, 'GET', '/dev/home', options)).text).toContain('You are not signed in')

  const body = BODY.replace('modern', 'default')
  const started = await call(url, 'POST', '/dev/debugger/runs', { ...options, body })
  const page = await call(url, 'GET', started.headers.location, options)
  expect(listings(page, 'Answer')[0]).toMatch(/^200 OK/)
  expect(listings(page, 'curl')[0]).toContain(`--cacert ${join(folder, 'ca.pem')}`)
})

test('`grantor serve` has the hosted home page, and no debugger', async () => {
  const serve = await launchServer(['serve'])
  const [home, ...others] = await everyRoute()
  expect((await call(serve.url, ...home)).text).toContain('You are not signed in')
  for (const route of [...others, ['GET', '/dev/home']]) {
    expect((await call(serve.url, ...route)).status).toBe(404)
  }
})

test('with no client, it says how to add one', async () => {
  const empty = await startGrantor({}, { extensions: [withDebugger] })
  expect((await call(empty.url, 'GET', '/')).text).toContain('There is no client yet')
})
