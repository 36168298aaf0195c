import { calculateJwkThumbprint, type JWTPayload } from 'jose'
import { createDpopKey, Proofs } from '../client/dpop.ts'
import { appendQuery, encodeFields } from '../http/urls.ts'
import type { Client } from '../registry/clients.ts'
import type { AuthorizationServer } from '../registry/servers.ts'
import { randomToken } from '../secrets/random.ts'
import type { JsonObject } from '../store/json.ts'
import { MINUTE, toSeconds } from '../time/clock.ts'
import { requireParties } from './choices.ts'
import { proofOf } from './client-auth.ts'
import type { Answer, Detour } from './detour.ts'
import { curlLine, type Fields, type HttpRequest, withoutPassword } from './http-request.ts'
import { sign, signingKeyOf } from './keys.ts'
import { rulingOn } from './ruling.ts'
import { addStep, keepTokens, type Run, type Step } from './run.ts'
import type { Target } from './target.ts'
import { isBound } from './token-text.ts'

type Caption = Pick<Step, 'title' | 'note'>

const SHOWN_HEADERS = [
  'content-type',
  'www-authenticate',
  'dpop-nonce',
  'retry-after',
  'x-okta-request-id',
]
const SIGNATURE_LIFETIME = 5 * MINUTE
/** RFC 9449 §5 and §10.1 */
const TAKE_DPOP = ['token', 'par']

/** Plays the chosen client against the chosen server, and records each exchange in the run. */
export class Agent {
  /** Both are looked up anew for each step, since the config file may have changed. */
  static async for(target: Target, run: Run): Promise<Agent> {
    const { server, client } = await requireParties(target.services, run.choices)
    if (client.dpop || run.choices.fields.dpop !== undefined) {
      const now = () => target.services.clock.now()
      run.dpop ??= { key: await createDpopKey(), proofs: new Proofs(now) }
    }
    return new Agent(target, run, server, client)
  }

  private constructor(
    private readonly target: Target,
    readonly run: Run,
    readonly server: AuthorizationServer,
    readonly client: Client,
  ) {}

  /** A value for a state, a nonce or a verifier. */
  random(): string {
    return randomToken(this.target.services.random)
  }

  /** The tokens of the most recent run that passes the test. */
  earlierTokens(isUseful: (run: Run) => boolean): Run['tokens'] {
    return this.target.runs().find(isUseful)?.tokens ?? {}
  }

  /** A short-lived JWT from the client to the server. */
  sign(claims: JWTPayload, type?: string): Promise<string> {
    const { client, server, run } = this
    const now = this.target.services.clock.now()
    const times = { iat: toSeconds(now), exp: toSeconds(now + SIGNATURE_LIFETIME) }
    const key = signingKeyOf(client, run.privateKey)
    return sign(key, { iss: client.id, aud: server.issuer, ...times, ...claims }, type)
  }

  /** RFC 9449 §10 */
  async dpopThumbprint(): Promise<string | undefined> {
    return this.run.dpop && calculateJwkThumbprint(this.run.dpop.key)
  }

  /** Posts a form to an endpoint, with the client's authentication. A refusal gives no answer. */
  async post(
    caption: Caption,
    endpoint: string,
    fields: Fields,
  ): Promise<Step['response']['body']> {
    const target = { method: 'POST', url: this.#urlOf(endpoint) } as const
    const prepare = async (): Promise<HttpRequest> => {
      const { headers, form } = await proofOf(this)
      const dpop = TAKE_DPOP.includes(endpoint) ? await this.#dpopHeader(target) : {}
      return { ...target, headers: { ...headers, ...dpop }, form: { ...fields, ...form } }
    }
    let step = await this.#send(caption, prepare)
    // RFC 9449 §8
    if (step.error === 'use_dpop_nonce') {
      step = await this.#send({ ...caption, title: `${caption.title}, with the nonce` }, prepare)
    }
    if (step.error) return undefined
    if (endpoint === 'token') await keepTokens(this.run, step.response.body)
    return step.response.body
  }

  /** Calls an endpoint such as `userinfo` with an access token. */
  async get(caption: Caption, endpoint: string, accessToken: string): Promise<void> {
    const target = { method: 'GET', url: this.#urlOf(endpoint) } as const
    const scheme = isBound(accessToken) ? 'DPoP' : 'Bearer'
    await this.#send(caption, async () => {
      const dpop = scheme === 'DPoP' ? await this.#dpopHeader({ ...target, accessToken }) : {}
      return { ...target, headers: { authorization: `${scheme} ${accessToken}`, ...dpop } }
    })
  }

  /** For a flow to return. `finish` runs when the browser comes back without an error. */
  authorize(
    query: Fields,
    callback: Pick<Detour, 'state' | 'redirectUri'>,
    finish: (answer: Answer) => Promise<void>,
  ): Detour {
    const url = appendQuery(this.#urlOf('authorize'), { client_id: this.client.id, ...query })
    const arrive: Detour['arrive'] = async ({ answer, response, way }) => {
      await this.#record({
        title: 'Authorize in the browser',
        note: `The answer came ${way}, after any sign-in and consent. The debugger took it in place of the app.`,
        request: { method: 'GET', url, headers: {} },
        response,
        error: answer.error,
      })
      if (!answer.error) await finish(answer)
    }
    return { url, ...callback, arrive }
  }

  #urlOf(endpoint: string): string {
    return `${this.server.endpointBase}/${endpoint}`
  }

  async #dpopHeader(target: Parameters<Proofs['sign']>[1]): Promise<Record<string, string>> {
    const { dpop } = this.run
    return dpop ? { dpop: await dpop.proofs.sign(dpop.key, target) } : {}
  }

  // Through the router and not a socket: in a container, the public URL may not lead back here.
  async #send(caption: Caption, prepare: () => Promise<HttpRequest>): Promise<Step> {
    const request = await prepare()
    // An assertion or a proof counts once, so the curl line gets its own.
    const curl = curlLine(await prepare(), this.target.authorityFile)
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
    this.run.dpop?.proofs.noteNonce(url, new Response(null, { headers: answerHeaders }))
    return this.#record({
      ...caption,
      request: withoutPassword(request),
      curl,
      response: { status, headers: answerHeaders, body },
      error: status >= 400 ? String(body?.error ?? `status ${status}`) : undefined,
    })
  }

  async #record(step: Step): Promise<Step> {
    const { services, diagnosisOf } = this.target
    const requestId = step.response.headers['x-okta-request-id'] ?? ''
    const { server, client, run } = this
    const question = { server, clientId: client.id, grantType: run.flow.grantType }
    const ruling = await rulingOn(services, requestId, question)
    addStep(run, { ...step, diagnosis: diagnosisOf(requestId), ruling })
    return step
  }
}
