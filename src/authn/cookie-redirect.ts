import type { FastifyReply, FastifyRequest } from 'fastify'
import { formOf, Parameters, queryOf } from '../http/parameters.ts'
import { Refusal } from '../http/refusal.ts'
import { redirect } from '../pages/navigation.ts'
import { isTrustedOrigin, originOf } from '../registry/trusted-origins.ts'
import { quote } from '../text/quote.ts'
import type { AuthnServices } from './services.ts'

/** Turns a session token into the session cookie, and sends the browser on. */
export async function redirectWithCookie(
  request: FastifyRequest,
  reply: FastifyReply,
  services: AuthnServices,
): Promise<FastifyReply> {
  const { cookies, sessionTokens } = services
  const parameters = new Parameters(queryOf(request), formOf(request))
  const token = parameters.require('token')
  const target = await requireTrustedTarget(parameters.require('redirectUrl'), services)

  const browser = { replacedToken: cookies.get(request, 'session') }
  cookies.set(reply, 'session', await sessionTokens.redeem(token, browser, request.trace))
  return redirect(reply, target)
}

/** Returns the URL as it was parsed, so that the browser can't read it another way. */
async function requireTrustedTarget(sent: string, { url, trustedOrigins }: AuthnServices) {
  const target = URL.parse(sent, url)
  const origin = target && !target.username && !target.password ? originOf(target) : undefined
  if (target && origin) {
    const isTrusted = origin === url || (await isTrustedOrigin(trustedOrigins, origin, 'redirect'))
    if (isTrusted) return target.href
  }
  throw new Refusal('invalid_request', "The 'redirectUrl' is not at a trusted origin.", {
    status: 403,
    cause: `The redirectUrl leads to ${quote(origin ?? 'no plain origin')}, which is not trusted.`,
    fix: 'Add it to `trustedOrigins`, with `redirect` in `allow`.',
  })
}
