import type { FastifyReply } from 'fastify'
import { userParty } from '../audit/event.ts'
import { methodNotAllowed, notFound, traceRefusal } from '../http/errors.ts'
import { formOf, Parameters, queryOf } from '../http/parameters.ts'
import { matchPath } from '../http/path-templates.ts'
import { Refusal } from '../http/refusal.ts'
import { appendQuery } from '../http/urls.ts'
import { outOfDate } from '../pages/account/forms.ts'
import { redirect, requireOwnPage } from '../pages/navigation.ts'
import { withSession } from '../pages/sign-in/own-pages.ts'
import { signOutForm } from '../pages/sign-out.ts'
import { problemsOf } from '../provisioning/definitions/check.ts'
import { OwnedByConfigError } from '../provisioning/ownership.ts'
import { ProvisioningError } from '../provisioning/provisioning.ts'
import { secretsMatch } from '../secrets/digest.ts'
import { auditUserRefusal } from '../signin/refusal-audit.ts'
import type { Session } from '../signin/sessions.ts'
import { leaveFlash, takeFlash } from './flash.ts'
import { frameView } from './frame.tsx'
import type { Page, Screen, Visit } from './page.ts'
import type { RefusedForm } from './parts/setting.ts'
import { adminPath } from './paths.ts'
import { missingScreen, notAdministratorView } from './refusals.tsx'
import { PAGES } from './sections.ts'
import { SentForm } from './sent-form.ts'
import type { ConsoleServices } from './services.ts'
import { inFormWords } from './wording.ts'

interface Call {
  reply: FastifyReply
  services: ConsoleServices
  session: Session
  url: URL
}

/** The only way to a page, so none is shown to anybody but an administrator. */
export function answer(reply: FastifyReply, services: ConsoleServices): Promise<FastifyReply> {
  const { request } = reply
  const url = new URL(request.url, services.url)
  if (request.method === 'POST') requireOwnPage(request, services.url)
  // A browser that must sign in first comes back to the page, and its form is not carried out.
  const ownPage = url.pathname.startsWith(adminPath()) ? url.pathname + url.search : adminPath()
  return withSession(reply, services, { ownPage }, async (session) => {
    const call = { reply, services, session, url }
    if (!session.user.isAdmin) return turnAway(call)
    return serve(call).catch((error) => {
      if (!(error instanceof Refusal) || error.status !== 404) throw error
      traceRefusal(error, request.trace)
      return send({ ...call, reply: reply.status(404) }, missingScreen())
    })
  })
}

function turnAway({ reply, services, session }: Call) {
  const { trace } = reply.request
  const refusal = new Refusal('access_denied', 'The console is for administrators.', {
    status: 403,
    cause: `${session.user.login} is not an administrator.`,
    fix: 'Give them `admin: true` in the config file, or run `grantor admin add`.',
  })
  traceRefusal(refusal, trace)
  auditUserRefusal(services.audit, 'system.console.denied', refusal, trace)
  return services.pages.refuse(reply, refusal, notAdministratorView(signOutForm(services, session)))
}

async function serve(call: Call): Promise<FastifyReply> {
  const { reply, services, session, url } = call
  const [match] = matchPath(PAGES, url.pathname)
  if (!match) throw notFound('page (Path)')

  const author = { actor: userParty(session.user), origin: reply.request.trace.origin }
  const visit: Visit = {
    services,
    admin: session.user,
    author,
    params: match.params,
    query: new Parameters(queryOf(reply.request)),
    edit: (work) => services.provisioning.edit(author, 'api', work),
  }
  if (reply.request.method === 'POST') return act(call, match.entry, visit)
  const { notice, secret } = await takeFlash(services, session, visit.query.get('flash'))
  return send(call, await match.entry.show({ ...visit, secret }), { notice })
}

async function act(call: Call, { actions = {}, show }: Page, visit: Visit) {
  const { reply, services, session } = call
  const form = new SentForm(formOf(reply.request))
  if (!secretsMatch(form.text('_token'), formTokenOf(call))) {
    throw outOfDate("The form's token is missing, or belongs to another session.")
  }
  const name = form.text('_action')
  const action = Object.hasOwn(actions, name) ? actions[name] : undefined
  if (!action) throw methodNotAllowed(['GET'])

  try {
    const outcome = await action(visit, form)
    if (!('goTo' in outcome)) return send(call, outcome, { refused: { form, problems: [] } })
    const { goTo, ...flash } = outcome
    return redirect(reply, appendQuery(goTo, { flash: await leaveFlash(services, session, flash) }))
  } catch (error) {
    if (!(error instanceof ProvisioningError)) throw error
    reply.status(error instanceof OwnedByConfigError ? 403 : 400)
    const problems = problemsOf(error).map(inFormWords)
    return send(call, await show(visit), { refused: { form, problems } })
  }
}

async function send(
  call: Call,
  screen: Screen,
  extra: { notice?: string; refused?: RefusedForm } = {},
) {
  const { reply, services, session, url } = call
  const view = frameView(screen, {
    ...extra,
    url,
    now: services.clock.now(),
    formToken: formTokenOf(call),
    admin: session.user,
    organization: (await services.installation.settings()).organization,
    signOutToken: signOutForm(services, session).formToken,
  })
  return services.pages.send(reply, view)
}

function formTokenOf({ services, session }: Call): string {
  return services.vault.digest('console-form', session.id)
}
