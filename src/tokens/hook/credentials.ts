import { z } from 'zod'
import { encodeFields } from '../../http/urls.ts'
import type { Outbound } from '../../outbound/outbound.ts'
import { OutboundError } from '../../outbound/outbound-error.ts'
import type { Hook, HookOAuthClient } from '../../registry/hooks.ts'
import { type Clock, SECOND } from '../../time/clock.ts'
import { HookFailure, parseAnswer } from './hook-failure.ts'

const MAX_ANSWER_BYTES = 64 * 1024
const RENEW_AT = 0.9

const tokenAnswer = z.object({
  access_token: z.string().regex(/^[\x21-\x7e]+$/),
  expires_in: z.coerce.number().positive().catch(300),
})

interface BearerToken {
  value: Promise<string>
  renewAt: number
}

/** The headers by which a hook service knows that a call is ours. */
export class HookCredentials {
  readonly #deps: { outbound: Outbound; clock: Clock }
  readonly #tokens = new WeakMap<Hook, BearerToken>()

  constructor(deps: { outbound: Outbound; clock: Clock }) {
    this.#deps = deps
  }

  async headersFor(hook: Hook, deadline: AbortSignal): Promise<Record<string, string>> {
    if (!hook.oauth) return hook.headers
    let token = this.#tokens.get(hook)
    if (!token || this.#deps.clock.now() >= token.renewAt) {
      token = this.#renew(hook.oauth, deadline)
      this.#tokens.set(hook, token)
    }
    return { ...hook.headers, authorization: `Bearer ${await token.value}` }
  }

  /** After the service has refused a token, the next call gets a new one. */
  forget(hook: Hook): void {
    this.#tokens.delete(hook)
  }

  // Calls that arrive while the token is on its way wait for the same one.
  #renew(client: HookOAuthClient, deadline: AbortSignal): BearerToken {
    const askedAt = this.#deps.clock.now()
    const value = this.#fetch(client, deadline).then(
      (answer) => {
        token.renewAt = askedAt + answer.expires_in * SECOND * RENEW_AT
        return answer.access_token
      },
      (error) => {
        token.renewAt = 0
        if (!(error instanceof HookFailure || error instanceof OutboundError)) throw error
        throw new HookFailure(`at its tokenUrl, ${error.message}`)
      },
    )
    const token: BearerToken = { value, renewAt: Infinity }
    return token
  }

  async #fetch(client: HookOAuthClient, deadline: AbortSignal) {
    const { clientId, clientSecret, scope } = client
    const isPosted = client.clientAuthentication === 'client_secret_post'
    const posted = isPosted ? { client_id: clientId, client_secret: clientSecret } : {}
    const basic = [clientId, clientSecret].map(encodeURIComponent).join(':')
    const { status, body } = await this.#deps.outbound.post({
      chosenBy: 'operator',
      url: client.tokenUrl,
      headers: {
        ...(!isPosted && { authorization: `Basic ${btoa(basic)}` }),
        accept: 'application/json',
        'content-type': 'application/x-www-form-urlencoded',
      },
      body: encodeFields({ grant_type: 'client_credentials', scope, ...posted }),
      deadline,
      maxBytes: MAX_ANSWER_BYTES,
    })
    if (status !== 200) throw new HookFailure(`it answered with status ${status}`)
    const answer = tokenAnswer.safeParse(parseAnswer(body))
    if (!answer.success) throw new HookFailure('it gave no usable access token')
    return answer.data
  }
}
