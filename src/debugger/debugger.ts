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
import { type Choices, readChoices, withoutSecrets } from './choices.ts'
import { type Detour, deliveryIn, isFor } from './detour.ts'
import { requireFlow } from './flows/index.ts'
import { followUpsFor } from './follow-ups.ts'
import { runPath } from './paths.ts'
import type { Run } from './run.ts'
import type { DebuggerOptions, DebuggerServices } from './services.ts'
import type { Target } from './target.ts'
import { cleanToken } from './token-text.ts'
import { judge, judgeRun } from './verdict.ts'
import { sendOutbox } from './views/outbox.tsx'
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
    this.#target = {
      ...options,
      app,
      services,
      diagnosisOf: (id) => this.#diagnoses.get(id),
      runs: () => [...this.#runs.values()],
    }
  }

  showHome(request: RouteRequest, reply: FastifyReply) {
    const form = request.method === 'POST' ? formOf(request) : queryOf(request)
    return this.#send(reply, { view: welcomeView(), choices: withoutSecrets(readChoices(form)) })
  }

  showOutbox(_request: RouteRequest, reply: FastifyReply) {
    return sendOutbox(reply, this.#services.outbox?.list() ?? [])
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
      choices: withoutSecrets(choices),
      flow,
      steps: [],
      tokens: {},
      privateKey: this.#privateKeyFor(choices),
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
    return this.#send(reply, { view, choices: run.choices, keyFrom: run.privateKey && run.id })
  }

  async followUp(request: RouteRequest, reply: FastifyReply) {
    const run = this.#requireRun(request)
    const followUp = followUpsFor(run).find(({ id }) => id === request.params.followUpId)
    if (!followUp) throw new Refusal('invalid_request', 'This run has no token for that step.')
    await followUp.send(await Agent.for(this.#target, run), followUp.token)
    return redirect(reply, runPath(run.id))
  }

  /**
   * Sees each answer of the server as it leaves. One for an app that carries the `state` of a run
   * becomes a redirect to here. So a run uses the client's own redirect URI, and no check is relaxed.
   */
  observe(reply: FastifyReply, payload: unknown): Promise<void> | undefined {
    const { id, trace } = reply.request
    if (trace.diagnosis) this.#diagnoses.set(id, trace.diagnosis)

    const delivery = this.#away.size > 0 ? deliveryIn(reply, payload) : undefined
    const away = this.#away.get(delivery?.answer.state ?? '')
    if (!delivery || !away || !isFor(away.detour, delivery)) return undefined

    this.#away.delete(away.detour.state)
    reply.status(303).header('location', runPath(away.run.id))
    return away.detour.arrive(delivery)
  }

  /** The form of a run names that run, so that a key is pasted once and never sent back. */
  #privateKeyFor({ client, fields }: Choices): string | undefined {
    const earlier = this.#runs.peek(fields.key_from ?? '')
    return (
      fields.private_key ?? (earlier?.choices.client === client ? earlier.privateKey : undefined)
    )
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
