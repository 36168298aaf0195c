import type { Tokens } from '../../client/index.ts'
import { OperatorError } from '../../logging/operator-error.ts'
import { ORG_SERVER_ID } from '../../registry/servers.ts'
import { isJsonObject } from '../../store/json.ts'
import type { TestTokens } from '../../testing/test-server.ts'
import { printable } from '../../text/quote.ts'
import { SECOND } from '../../time/clock.ts'

const TIME_LIMIT = 10 * SECOND

/** A user's tokens from the test controls of `grantor dev`, so that nobody has to sign in. */
export async function tokensForUser(
  issuer: string,
  order: { client: string; user: string; scopes?: string[]; acr?: string },
): Promise<Tokens> {
  const { origin, pathname } = new URL(issuer)
  const server = pathname === '/' ? ORG_SERVER_ID : pathname.replace(/^\/oauth2\/|\/$/g, '')
  const response = await fetch(`${origin}/dev/controls/token-for`, {
    method: 'POST',
    body: JSON.stringify({ ...order, server }),
    redirect: 'manual',
    signal: AbortSignal.timeout(TIME_LIMIT),
  }).catch(() => Promise.reject(new OperatorError(`${origin} is unavailable.`)))

  const body: unknown = await response.json().catch(() => undefined)
  if (response.ok && isTestTokens(body)) {
    const receivedAt = Date.now()
    return { ...body, receivedAt, expiresAt: receivedAt + body.expiresIn * SECOND }
  }
  if (response.status === 400 && isJsonObject(body) && body.error_description) {
    throw new OperatorError(
      printable(`${issuer} answered ${body.error}: ${body.error_description}`),
    )
  }
  throw new OperatorError(`--user needs grantor dev, and ${origin} has no test controls.`)
}

function isTestTokens(body: unknown): body is TestTokens {
  return isJsonObject(body) && typeof body.accessToken === 'string' && Array.isArray(body.scopes)
}
