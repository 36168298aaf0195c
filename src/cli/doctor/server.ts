import { z } from 'zod'
import { fetchFailureOf, OperatorError } from '../../logging/operator-error.ts'
import { quote } from '../../text/quote.ts'
import { SECOND } from '../../time/clock.ts'
import { checkClock } from './database.ts'
import { type Findings, ok, problem } from './finding.ts'

/** From outside, as apps reach it. `organizationId` is that of the database that was checked. */
export async function* checkServer(url: string, organizationId: string | undefined): Findings {
  const ready = await get(url, '/readyz')
  if (ready.status === 200) yield ok(`${url} is ready.`)
  else
    yield problem(`${url}/readyz answers ${ready.status}.`, "Read the server's log for the cause.")
  yield* checkClock(url, Date.parse(ready.headers.get('date') ?? ''))

  const issuer = await memberOf(url, '/.well-known/openid-configuration', 'issuer')
  if (issuer === url) yield ok('Discovery names that URL as the issuer.')
  else if (issuer === undefined) {
    yield problem('It serves no discovery.', 'Have the proxy pass every path on, unchanged.')
  } else {
    const fix = `Start it with --url ${url}, or apps will refuse its tokens.`
    yield problem(`Its issuer is ${quote(issuer)}.`, fix)
  }

  const id = await memberOf(url, '/.well-known/okta-organization', 'id')
  if (id === undefined || organizationId === undefined || id === organizationId) return
  yield problem('It runs on another database than this one.', 'Give both the same database.')
}

async function memberOf(url: string, path: string, name: string): Promise<string | undefined> {
  const body = await (await get(url, path)).json().catch(() => undefined)
  return z.object({ [name]: z.string() }).safeParse(body).data?.[name]
}

async function get(url: string, path: string): Promise<Response> {
  try {
    return await fetch(url + path, { redirect: 'manual', signal: AbortSignal.timeout(10 * SECOND) })
  } catch (error) {
    throw new OperatorError(
      `Cannot reach ${url}: ${fetchFailureOf(error)}. Check the server, its proxy and its certificate.`,
    )
  }
}
