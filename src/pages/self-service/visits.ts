import type { FastifyReply } from 'fastify'
import { Parameters, queryOf } from '../../http/parameters.ts'
import { Refusal } from '../../http/refusal.ts'
import { senderOf } from '../../http/senders.ts'
import type { Attempt } from '../../signin/attempts.ts'
import { PATHS } from '../paths.ts'
import type { PageServices } from '../services.ts'
import { type Visit, visitOf } from '../sign-in/attempt.ts'

const NO_APP: Attempt['request'] = { ownPage: PATHS.home }

/** The sign-in that led to a page. Whoever came straight to it gets one that no app waits for. */
export async function attemptInQuery(reply: FastifyReply, services: PageServices): Promise<string> {
  const { attempts, cookies } = services
  const query = new Parameters(queryOf(reply.request))
  if (query.has('attempt')) return (await visitOf(reply, services, query)).attempt.handle
  return (await attempts.open(NO_APP, cookies.identifyVisitor(reply))).handle
}

/**
 * A new sign-in for whoever followed a link. In the browser that asked for the link, it is for the
 * same request. The old attempt is not used again, since it may be about to expire.
 */
export async function visitAfterLink(
  reply: FastifyReply,
  services: PageServices,
  askedFrom: string | undefined,
): Promise<Visit> {
  const { attempts, cookies, clients } = services
  const browser = cookies.identifyBrowser(reply)
  const request = await attempts.resume(askedFrom, browser).then(
    (waiting) => waiting.request,
    (error) => {
      if (error instanceof Refusal) return NO_APP
      throw error
    },
  )
  const client = 'clientId' in request ? await clients.find(request.clientId) : undefined
  const sender = senderOf(reply.request.trace)
  return { reply, attempt: await attempts.open(request, { browser, sender }), client }
}

export function notOffered(key: 'passwordReset' | 'registration'): Refusal {
  return new Refusal('not_found', 'This page is switched off.', {
    fix: `It needs \`${key}.enabled\` and \`delivery.email\` in the config.`,
  })
}
