import type { FastifyReply, FastifyRequest } from 'fastify'
import type { PageServices } from '../services.ts'
import { backTo, withSubmission } from './forms.ts'
import { ACCOUNT_PATHS } from './paths.ts'

const PAGE = { ownPage: ACCOUNT_PATHS.overview, isFresh: true }

export function unlinkProvider(
  _request: FastifyRequest,
  reply: FastifyReply,
  services: PageServices,
) {
  return withSubmission(reply, services, PAGE, async ({ session, form, author }) => {
    const isDone = await services.linking.unlink(session, form.require('idp'), author)
    return backTo(reply, PAGE.ownPage, isDone ? 'provider-unlinked' : undefined)
  })
}
