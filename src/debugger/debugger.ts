import type { FastifyInstance, FastifyReply } from 'fastify'
import { LRUCache } from 'lru-cache'
import { formOf, queryOf } from '../http/parameters.ts'
import { type Diagnosis, Refusal } from '../http/refusal.ts'
import type { RouteRequest } from '../http/routes.ts'
import { currentSession } from '../pages/current-session.ts'
import { redirect } from '../pages/navigation.ts'
import { randomToken } from '../secrets/random.ts'
import { Agent } from './agent.ts'
import { readCatalog } from './catalog.ts'
import { readChoices } from './choices.ts'
import { answerAt, type Detour } from './detour.ts'
import { requireFlow } from './flows/index.ts'
import { followUpsFor } from './follow-ups.ts'
import { runPath } from './paths.ts'
import type { Run } from './run.ts'
import type { DebuggerOptions, DebuggerServices, Target } from './services.ts'
import { cleanToken } from './token-text.ts'
import { judge, judgeRun } from './verdict.ts'
import { type PageProps, sendPage } from './views/page.tsx'
import { inspectionView, runView, welcomeView } from './views/results.tsx'

const KEPT_RUNS = 50
const KEPT_DIAGNOSES = 500

/** Answers the debugger's pages and forms. Runs live in this process's memory alone. */
export class Debugger {
  readonly #services: DebuggerServices
  readonly #target: Target
  readonly #runs = new LRUCache<string, Run>({ max: KEPT_RUNS })
  /** The runs whose browser is away at the authorization endpoint, by their `state`. */
  readonly #away = new LRUCache<string, { run: Run; detour: Detour }>({ max: KEPT_RUNS })
  readonly #diagnoses = new LRUCache<string, Diagnosis>({ max: KEPT_DIAGNOSES })

  constructor(services: DebuggerServices, app: FastifyInstance, options: DebuggerOptions) {
    this.#services = services
    this.#target = { ...options, app, services, diagnosisOf: (id) => this.#diagnoses.get(id) }
  }

  showHome(request: RouteRequest, reply: FastifyReply) {
    return this.#send(reply, { view: welcomeView(), choices: readChoices(queryOf(request)) })
  }

  async inspect(request: RouteRequest, reply: FastifyReply) {
    const pasted = cleanToken(formOf(request).get('token') ?? '')
    if (pasted === '') throw new Refusal('invalid_request', 'Paste a token to inspect.')
    return this.#send(reply, { view: inspectionView(await judge(this.#services, pasted)), pasted })
  }

  async startRun(request: RouteRequest, reply: FastifyReply) {
    const choices = readChoices(formOf(request))
    const flow = requireFlow(choices)
    const run: Run = {
      id: randomToken(this.#services.random),
      choices,
      flow,
      steps: [],
      tokens: {},
    }
    const detour = await flow.start(await Agent.for(this.#target, run), choices)
    this.#runs.set(run.id, run)
    if (!detour) return redirect(reply, runPath(run.id))

    this.#away.set(detour.state, { run, detour })
    // Without the origin, so that the browser stays under the name that has its cookies.
    const { pathname, search } = new URL(detour.url)
    return redirect(reply, pathname + search)
  }

  async showRun(request: RouteRequest, reply: FastifyReply) {
    const run = this.#requireRun(request)
    const view = runView(run, await judgeRun(this.#services, run))
    return this.#send(reply, { view, choices: run.choices })
  }

  async followUp(request: RouteRequest, reply: FastifyReply) {
    const run = this.#requireRun(request)
    const followUp = followUpsFor(run).find(({ id }) => id === request.params.followUpId)
    if (!followUp) throw new Refusal('invalid_request', 'This run has no token for that step.')
    await followUp.send(await Agent.for(this.#target, run), followUp.token)
    return redirect(reply, runPath(run.id))
  }

  /**
   * Sees each answer of the server as it leaves. A redirect to an app that carries the `state` of a
   * run is led back here. So a run uses the client's own redirect URI, and no check is relaxed.
   */
  observe(reply: FastifyReply): Promise<void> | undefined {
    const { id, trace } = reply.request
    if (trace.diagnosis) this.#diagnoses.set(id, trace.diagnosis)

    const location = reply.getHeader('location')
    if (typeof location !== 'string') return undefined
    const answer = answerAt(location)
    const away = this.#away.get(answer.state ?? '')
    if (!away || !location.startsWith(away.detour.redirectUri)) return undefined

    this.#away.delete(away.detour.state)
    reply.header('location', runPath(away.run.id))
    return away.detour.arrive({ status: reply.statusCode, location, requestId: id }, answer)
  }

  #requireRun({ params }: RouteRequest): Run {
    const run = this.#runs.get(params.runId ?? '')
    if (run) return run
    throw new Refusal('not_found', 'There is no such run.', {
      cause: `The debugger keeps its last ${KEPT_RUNS} runs, until the server stops.`,
      fix: `Run the flow again at ${this.#services.url}/.`,
    })
  }

  async #send(reply: FastifyReply, props: Omit<PageProps, 'catalog' | 'login'>) {
    const session = await currentSession(reply.request, this.#services)
    const catalog = await readCatalog(this.#services)
    return sendPage(reply, { ...props, catalog, login: session?.user.login })
  }
}
