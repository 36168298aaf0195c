import { appendQuery, encodeFields } from '../http/urls.ts'
import type { Client } from '../registry/clients.ts'
import type { AuthorizationServer } from '../registry/servers.ts'
import { randomToken } from '../secrets/random.ts'
import type { JsonObject } from '../store/json.ts'
import { requireParties } from './choices.ts'
import { proofOf } from './client-auth.ts'
import type { Answer, Detour } from './detour.ts'
import { curlLine, type Fields, type HttpRequest } from './http-request.ts'
import { rulingOn } from './ruling.ts'
import { addStep, keepTokens, type Run, type Step } from './run.ts'
import type { Target } from './services.ts'

type Caption = Pick<Step, 'title' | 'note'>

const SHOWN_HEADERS = ['content-type', 'www-authenticate', 'retry-after', 'x-okta-request-id']

/** Plays the chosen client against the chosen server, and records each exchange in the run. */
export class Agent {
  /** Both are looked up anew for each step, since the config file may have changed. */
  static async for(target: Target, run: Run): Promise<Agent> {
    const { server, client } = await requireParties(target.services, run.choices)
    return new Agent(target, run, server, client)
  }

  private constructor(
    private readonly target: Target,
    private readonly run: Run,
    private readonly server: AuthorizationServer,
    readonly client: Client,
  ) {}

  /** A value for a state, a nonce or a verifier. */
  random(): string {
    return randomToken(this.target.services.random)
  }

  /** Posts a form to an endpoint such as `token`, with the client's authentication. */
  post(caption: Caption, endpoint: string, fields: Fields): Promise<void> {
    const { headers = {}, form } = proofOf(this.client)
    const url = this.#urlOf(endpoint)
    return this.#send(caption, { method: 'POST', url, headers, form: { ...fields, ...form } })
  }

  /** Calls an endpoint such as `userinfo` with an access token. */
  get(caption: Caption, endpoint: string, token: string): Promise<void> {
    const headers = { authorization: `Bearer ${token}` }
    return this.#send(caption, { method: 'GET', url: this.#urlOf(endpoint), headers })
  }

  /** For a flow to return. `finish` runs when the browser comes back without an error. */
  authorize(
    parameters: Fields & { redirect_uri: string },
    finish: (answer: Answer) => Promise<void>,
  ): Detour {
    const state = this.random()
    const query = { client_id: this.client.id, ...parameters, state }
    const url = appendQuery(this.#urlOf('authorize'), query)
    const arrive: Detour['arrive'] = async ({ status, location, requestId }, answer) => {
      await this.#record({
        title: 'Authorize in the browser',
        note: 'The answer came after any sign-in and consent. The debugger took it in place of the app.',
        request: { method: 'GET', url, headers: {} },
        response: { status, headers: { location, 'x-okta-request-id': requestId } },
        error: answer.error,
      })
      if (!answer.error) await finish(answer)
    }
    return { url, state, redirectUri: parameters.redirect_uri, arrive }
  }

  #urlOf(endpoint: string): string {
    return `${this.server.endpointBase}/${endpoint}`
  }

  // Through the router and not a socket: in a container, the public URL may not lead back here.
  async #send(caption: Caption, request: HttpRequest): Promise<void> {
    const { method, url, headers, form } = request
    const type = form && { 'content-type': 'application/x-www-form-urlencoded' }
    const answer = await this.target.app.inject({
      method,
      url,
      headers: { ...headers, ...type, 'user-agent': 'grantor-debugger' },
      payload: form && encodeFields(form),
    })

    const status = answer.statusCode
    const isJson = answer.headers['content-type']?.toString().includes('json')
    const body = isJson ? answer.json<JsonObject>() : undefined
    const shown = SHOWN_HEADERS.filter((name) => name in answer.headers)
    const answerHeaders = Object.fromEntries(shown.map((name) => [name, `${answer.headers[name]}`]))
    await this.#record({
      ...caption,
      request,
      curl: curlLine(request, this.target.authorityFile),
      response: { status, headers: answerHeaders, body },
      error: status >= 400 ? String(body?.error ?? `status ${status}`) : undefined,
    })
    if (url === this.#urlOf('token')) keepTokens(this.run, body)
  }

  async #record(step: Step): Promise<void> {
    const { services, diagnosisOf } = this.target
    const requestId = step.response.headers['x-okta-request-id'] ?? ''
    const { server, client, run } = this
    const question = { server, clientId: client.id, grantType: run.flow.grantType }
    const ruling = await rulingOn(services, requestId, question)
    addStep(run, { ...step, diagnosis: diagnosisOf(requestId), ruling })
  }
}
