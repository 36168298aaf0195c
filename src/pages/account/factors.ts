import type { FastifyReply, FastifyRequest } from 'fastify'
import type { Change } from '../../audit/audit-log.ts'
import { type Factor, hasSecondFactor } from '../../directory/factors.ts'
import { holdUser } from '../../directory/users.ts'
import { Refusal } from '../../http/refusal.ts'
import { mustUseTwoFactors } from '../../policy/second-factor.ts'
import { connectedApps } from '../../signin/account/connected-apps.ts'
import { revokeGrantsBegunWith, whyKept } from '../../signin/account/factor-removal.ts'
import { endAllOtherSessions } from '../../signin/account/own-sessions.ts'
import { newRecoveryCodes } from '../../signin/authenticators/recovery-code.ts'
import { auditUserRefusal } from '../../signin/refusal-audit.ts'
import { holdSession, type Session } from '../../signin/sessions.ts'
import type { PageServices } from '../services.ts'
import { withSession } from '../sign-in/own-pages.ts'
import { recoveryCodesView } from '../views/factors/recovery-codes.tsx'
import { backTo, formTokenFor, outcomeIn, outOfDate, withSubmission } from './forms.ts'
import { ACCOUNT_PATHS } from './paths.ts'
import { FACTOR_NAMES, factorsView } from './views/factors.tsx'

const PAGE = { ownPage: ACCOUNT_PATHS.factors, isFresh: true }

export function showFactors(request: FastifyRequest, reply: FastifyReply, services: PageServices) {
  return withSession(reply, services, PAGE, async (session) => {
    const { factors, enrollable } = await services.standings.of(session.user)
    const view = factorsView({
      user: session.user,
      protection: { ...(await circumstancesOf(session, services)), factors },
      enrollable,
      outcome: outcomeIn(request),
      formToken: formTokenFor(session, services),
      now: services.clock.now(),
    })
    return services.pages.send(reply, view)
  })
}

/** The sign-in's own steps set it up, and then lead back here. */
export function addFactor(_request: FastifyRequest, reply: FastifyReply, services: PageServices) {
  return withSubmission(reply, services, PAGE, async ({ session, form }) => {
    const { enrollable } = await services.standings.of(session.user)
    const method = enrollable.find((name) => name === form.get('method'))
    if (!method) throw outOfDate("The 'method' is not offered, or the user has it already.")
    const enrolment = { ...PAGE, enroll: [[method]] }
    return withSession(reply, services, enrolment, () => backTo(reply, PAGE.ownPage))
  })
}

export function removeFactor(
  { trace }: FastifyRequest,
  reply: FastifyReply,
  services: PageServices,
) {
  const { audit, accountNotices } = services
  return withSubmission(reply, services, PAGE, async ({ session, form, author }) => {
    const { user } = session
    const id = form.require('factor')
    const circumstances = await circumstancesOf(session, services)

    const removed = await audit.commit(author, async (change) => {
      const factors = await heldFactors(change, session, services)
      const factor = factors.find((own) => own.id === id && own.type !== 'recovery')
      if (!factor) return undefined
      const reason = whyKept(factor, { ...circumstances, factors })
      if (reason) {
        const cause = `The ${factor.type} factor of ${user.login} cannot be removed: ${reason}`
        const refusal = new Refusal('access_denied', reason, { status: 403, cause })
        auditUserRefusal(audit, 'user.mfa.factor.deactivate', refusal, trace)
        throw refusal
      }
      await services.factors.remove(change, user, factor)
      await endAllOtherSessions(change, session)
      await revokeGrantsBegunWith(change, factor)
      return factor
    })
    if (!removed) return backTo(reply, PAGE.ownPage)

    const name = FACTOR_NAMES[removed.type]
    await accountNotices.tell(user, `A way to sign in was removed from your account: ${name}.`)
    return backTo(reply, PAGE.ownPage, 'factor-removed')
  })
}

export function renewRecoveryCodes(
  _request: FastifyRequest,
  reply: FastifyReply,
  services: PageServices,
) {
  const { standings, audit, accountNotices, pages, random } = services
  return withSubmission(reply, services, PAGE, async ({ session, author }) => {
    const { user } = session
    if (!(await standings.offered(user)).includes('recovery')) {
      throw outOfDate('Recovery codes are switched off.')
    }
    const { codes, factors } = newRecoveryCodes(random)
    await audit.commit(author, async (change) => {
      if (!hasSecondFactor(await heldFactors(change, session, services))) {
        throw outOfDate(`${user.login} has no factor that recovery codes could stand in for.`)
      }
      await services.factors.replaceRecoveryCodes(change, user, factors)
    })
    await accountNotices.tell(
      user,
      'New recovery codes were made. Your earlier ones no longer work.',
    )
    return pages.send(reply, recoveryCodesView(codes, PAGE.ownPage))
  })
}

/** One change at a time for each user, or two removals could each leave the other's factor as the last. */
async function heldFactors(
  { tx }: Change,
  session: Session,
  { factors }: PageServices,
): Promise<Factor[]> {
  await holdUser(tx, session.user.id)
  if (!(await holdSession(tx, session))) throw outOfDate('The session ended a moment ago.')
  return factors.ofUser(tx, session.user.id)
}

async function circumstancesOf({ user, providerId }: Session, services: PageServices) {
  const settings = await services.installation.settings()
  const apps = await connectedApps(services, user.id)
  const strictApp = apps.find(({ client }) => client.requireSecondFactor)
  return {
    offered: await services.standings.offered(user),
    requiredBy: mustUseTwoFactors(settings, user)
      ? settings.organization.name
      : strictApp?.client.name,
    hasOtherWayIn: user.hasPassword || providerId !== undefined,
  }
}
