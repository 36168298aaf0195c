import type { AuditLog } from '../../audit/audit-log.ts'
import {
  type AuditEvent,
  clientParty,
  hookParty,
  serverParty,
  userParty,
} from '../../audit/event.ts'
import { type Diagnosis, Refusal } from '../../http/refusal.ts'
import type { Trace } from '../../http/trace.ts'
import type { Outbound } from '../../outbound/outbound.ts'
import { OutboundError } from '../../outbound/outbound-error.ts'
import { isActive } from '../../registry/documents.ts'
import type { Hook, Hooks } from '../../registry/hooks.ts'
import type { Installation } from '../../registry/installation.ts'
import type { Random } from '../../secrets/random.ts'
import { quote, shorten } from '../../text/quote.ts'
import { type Clock, SECOND } from '../../time/clock.ts'
import type { Drafts } from '../drafts.ts'
import { applyCommands, denialIn } from './commands.ts'
import { HookCredentials } from './credentials.ts'
import { HookFailure, parseAnswer } from './hook-failure.ts'
import { type HookOccasion, hookRequest } from './hook-request.ts'

const TIME_LIMIT = 3 * SECOND
const MAX_ANSWER_BYTES = 256 * 1024
const HOOK_FAILED = 'A token hook failed.'
const FIX = 'A hook has 3 s to answer 200 with valid commands, or 204. See docs/token-hook.md.'

interface Dependencies {
  hooks: Hooks
  outbound: Outbound
  installation: Installation
  sessions: { expiryOf(id: string): Promise<number | undefined> }
  audit: AuditLog
  clock: Clock
  random: Random
}

/** Okta's token inline hook: another service may patch the tokens, or refuse them. */
export class TokenHook {
  readonly #deps: Dependencies
  readonly #credentials: HookCredentials

  constructor(deps: Dependencies) {
    this.#deps = deps
    this.#credentials = new HookCredentials(deps)
  }

  async apply<Tokens extends Drafts>(
    occasion: HookOccasion,
    drafts: Tokens,
    trace: Trace,
  ): Promise<Tokens> {
    const wanted = occasion.admission.rule.hook
    if (!wanted) return drafts
    const hook = await this.#deps.hooks.find(wanted.id)
    if (!hook) throw refusal(HOOK_FAILED, { cause: `The hook ${quote(wanted.name)} is gone.` })
    // One that guards the tokens fails below: switching it off must not let everybody in.
    if (!isActive(hook) && hook.onFailure === 'ignore') return drafts

    try {
      const answer = await this.#call(hook, occasion, drafts, trace)
      const denial = denialIn(answer)
      if (denial !== undefined) {
        const cause = `The hook ${quote(hook.name)} refused the token: ${quote(denial)}.`
        this.#record(hook, occasion, trace, { failure: 'server_error', facts: { cause } })
        throw refusal(shorten(denial, 1000), { cause })
      }
      const patched = applyCommands(answer, drafts, occasion.request.server.profile)
      this.#record(hook, occasion, trace)
      return patched
    } catch (error) {
      if (!(error instanceof HookFailure || error instanceof OutboundError)) throw error
      this.#denyOrIgnore(hook, occasion, trace, error.message)
      return drafts
    }
  }

  #denyOrIgnore(hook: Hook, occasion: HookOccasion, trace: Trace, problem: string): void {
    const failed = `The hook ${quote(hook.name)} failed: ${problem}.`
    if (hook.onFailure === 'deny') {
      this.#record(hook, occasion, trace, { failure: 'server_error', facts: { cause: failed } })
      throw refusal(HOOK_FAILED, { cause: failed, fix: FIX })
    }
    const cause = `${failed} The tokens were issued without its changes.`
    this.#record(hook, occasion, trace, { failure: 'hook_ignored', facts: { cause } })
    trace.diagnosis = { cause, fix: FIX }
  }

  async #call(hook: Hook, occasion: HookOccasion, drafts: Drafts, trace: Trace): Promise<unknown> {
    const { installation, sessions, clock, random } = this.#deps
    const sessionId = occasion.request.grant?.sessionId
    const body = hookRequest(occasion, drafts, {
      origin: trace.origin,
      eventId: random.bytes(16).toString('base64url'),
      now: clock.now(),
      organizationId: installation.organizationId,
      sessionExpiresAt: sessionId ? await sessions.expiryOf(sessionId) : undefined,
    })

    return this.send(hook, body)
  }

  /** Returns the hook's answer, unchecked. Throws a HookFailure or an OutboundError. */
  async send(hook: Hook, body: object): Promise<unknown> {
    if (!isActive(hook)) throw new HookFailure('it is inactive')
    const deadline = AbortSignal.timeout(TIME_LIMIT)
    const headers = {
      ...hook.plainHeaders,
      ...(await this.#credentials.headersFor(hook, deadline)),
    }
    const answer = await this.#deps.outbound.post({
      url: hook.url,
      chosenBy: 'operator',
      headers: { ...headers, accept: 'application/json', 'content-type': 'application/json' },
      body: JSON.stringify(body),
      deadline,
      maxBytes: MAX_ANSWER_BYTES,
    })
    if (answer.status === 401) this.#credentials.forget(hook)
    if (answer.status !== 200 && answer.status !== 204) {
      throw new HookFailure(`it answered with status ${answer.status}`)
    }
    return answer.status === 204 ? {} : parseAnswer(answer.body)
  }

  #record(
    hook: Hook,
    { request }: HookOccasion,
    trace: Trace,
    outcome?: Pick<AuditEvent, 'failure' | 'facts'>,
  ): void {
    const users = request.grant ? [userParty(request.grant.user)] : []
    const event: AuditEvent = {
      type: 'inline_hook.response.processed',
      actor: clientParty(request.client),
      targets: [hookParty(hook), ...users, serverParty(request.server)],
      ...outcome,
    }
    this.#deps.audit.enqueue(event, trace.origin)
  }
}

// Okta's code and status for a token that a hook stopped.
function refusal(description: string, diagnosis: Diagnosis): Refusal {
  return new Refusal('server_error', description, { status: 400, ...diagnosis })
}
