import type { AuditLog, Change } from '../audit/audit-log.ts'
import { clientParty, oauthEvent, serverParty, userParty } from '../audit/event.ts'
import { Refusal } from '../http/refusal.ts'
import type { Origin } from '../http/trace.ts'
import type { AccessControl } from '../policy/access.ts'
import { reviewConsent, saveConsent } from '../policy/consents.ts'
import type { Client } from '../registry/clients.ts'
import type { Scope } from '../registry/scopes.ts'
import type { AuthorizationServer } from '../registry/servers.ts'
import type { Queries } from '../store/tables.ts'
import { list } from '../text/quote.ts'
import type { Clock } from '../time/clock.ts'
import type { AuthorizationCodes } from '../tokens/authorization-codes.ts'
import { revokeGrantsWithScopes } from '../tokens/grants.ts'
import type { AuthorizationRequest } from './authorization-request.ts'
import { type ConsentAnswer, questionFor, readAnswer } from './consent-question.ts'
import type { Session } from './sessions.ts'

/** A request, and how far its user has come. */
export interface Progress {
  server: AuthorizationServer
  client: Client
  request: AuthorizationRequest
  session?: Session
  /** Who signed in for this very request, if anybody did. */
  signedInUserId?: string
  consent?: ConsentAnswer
}

export type Step =
  | { next: 'sign-in' }
  | { next: 'consent'; session: Session; scopes: Scope[]; question: string }
  | { next: 'callback'; code: string }

interface Dependencies {
  queries: Queries
  access: AccessControl
  codes: AuthorizationCodes
  audit: AuditLog
  clock: Clock
}

/** Decides what an authorization request needs next: a sign-in, a consent, or nothing more. */
export class AuthorizationFlow {
  readonly #deps: Dependencies

  constructor(deps: Dependencies) {
    this.#deps = deps
  }

  /** Every check runs again at each step, so no page can be skipped and no change is missed. */
  async advance(progress: Progress, origin: Origin): Promise<Step> {
    const { server, client, request, session, consent } = progress
    const isSilent = request.prompt.includes('none')
    if (!session || this.#needsNewSignIn(progress, session)) {
      if (isSilent) throw loginRequired(session)
      return { next: 'sign-in' }
    }

    const { queries, access } = this.#deps
    const parties = { server, client, user: session.user }
    const grantType = 'authorization_code'
    const admission = await access.admit({ ...parties, grantType, scopes: request.scopes })
    const askAgain = request.prompt.includes('consent')
    const { toAsk, scopes } = await reviewConsent(queries, parties, admission.scopes, askAgain)

    // Another tab may have settled a scope since this page showed it. The later answer wins.
    const answer = readAnswer(parties, admission.scopes, consent)
    const answered = [...answer.granted, ...answer.declined]
    const asked = toAsk.map((scope) => scope.name)
    if (asked.some((name) => !answered.includes(name))) {
      const question = questionFor(session.user, toAsk)
      if (!isSilent) return { next: 'consent', session, scopes: toAsk, question }
      throw new Refusal('consent_required', `The scopes ${list(asked)} need the user's consent.`, {
        cause: `prompt=none allows no page, and the user has yet to consent to ${list(asked)}.`,
      })
    }

    const granted = admission.scopes.filter((name) =>
      (answered.includes(name) ? answer.granted : scopes).includes(name),
    )
    const author = { actor: userParty(session.user), origin }
    const code = await this.#deps.audit.commit(author, async (change) => {
      await access.confirm(change.tx, parties)
      await saveConsent(change, parties, answer)
      await revokeGrantsWithScopes(change, parties, answer.declined)
      return granted.length > 0 ? this.#issueCode(change, progress, session, granted) : undefined
    })
    // Only after the commit, so that the withdrawal holds.
    if (code === undefined) throw consentDenied('The user has declined every requested scope.')
    return { next: 'callback', code }
  }

  #needsNewSignIn({ request, signedInUserId }: Progress, session: Session): boolean {
    const isOtherUser = (request.expectedUserId ?? session.user.id) !== session.user.id
    if (signedInUserId === session.user.id) {
      // OIDC Core §3.1.2.2
      if (!isOtherUser) return false
      throw new Refusal(
        'login_required',
        'The user who signed in is not the one of id_token_hint.',
        {
          cause: `id_token_hint names ${request.expectedUserId}, and ${session.user.id} signed in.`,
        },
      )
    }
    const age = this.#deps.clock.now() - session.signedInAt
    const isTooOld = request.maxAge !== undefined && (request.maxAge === 0 || age > request.maxAge)
    return isOtherUser || isTooOld || request.prompt.includes('login')
  }

  async #issueCode(change: Change, progress: Progress, session: Session, scopes: string[]) {
    const { server, client, request } = progress
    const { redirectUri, codeChallenge, nonce, state, responseMode } = request
    const { code, grantId } = await this.#deps.codes.issue(
      change,
      {
        serverId: server.id,
        clientId: client.id,
        userId: session.user.id,
        sessionId: session.id,
        grantType: 'authorization_code',
        scopes,
        amr: session.amr,
        signedInAt: session.signedInAt,
      },
      { redirectUri, codeChallenge, nonce, state, responseMode },
    )
    change.record({
      type: oauthEvent(server, 'authorize.code'),
      targets: [clientParty(client), serverParty(server)],
      facts: { scopes, grantId, sessionId: session.id },
    })
    return code
  }
}

export function consentDenied(cause: string): Refusal {
  return new Refusal('access_denied', 'The user denied the request.', { cause })
}

function loginRequired(session: Session | undefined): Refusal {
  if (!session) {
    return new Refusal('login_required', 'The user is not signed in, and prompt is none.', {
      cause: 'prompt=none was sent, and the browser has no live session.',
    })
  }
  // Okta's Sign-In Widget compares this text.
  const description =
    'The client specified not to prompt, but the client app requires re-authentication or MFA.'
  return new Refusal('login_required', description, {
    cause: 'prompt=none was sent, and the session is older than max_age or is not the hinted user.',
  })
}
