import type { AuditLog, Change } from '../audit/audit-log.ts'
import { userParty } from '../audit/event.ts'
import { Refusal } from '../http/refusal.ts'
import type { Origin } from '../http/trace.ts'
import type { AccessControl } from '../policy/access.ts'
import { consentRequired, reviewConsent, saveConsent } from '../policy/consents.ts'
import type { Client } from '../registry/clients.ts'
import type { Scope } from '../registry/scopes.ts'
import type { AuthorizationServer } from '../registry/servers.ts'
import { orderedId } from '../secrets/ids.ts'
import type { Random } from '../secrets/random.ts'
import type { Queries } from '../store/tables.ts'
import { type Clock, HOUR } from '../time/clock.ts'
import { allowedClaims } from '../tokens/claims/named-claims.ts'
import { revokeGrantsWithScopes } from '../tokens/grant-revocation.ts'
import { type Grant, insertGrant } from '../tokens/grants.ts'
import type { WaitingRequest } from './authorization-request.ts'
import { type ConsentAnswer, isAnswerOf, questionFor, readAnswer } from './consent-question.ts'
import { noteAppSession } from './logout/app-sessions.ts'
import { holdSession, type Session } from './sessions.ts'
import { cannotSignIn, unmetRequirements } from './sign-in-state.ts'
import type { Standings } from './standings.ts'
import { nextStep } from './steps.ts'

/** A code that comes late is then known as expired, not as unknown. */
const KEPT_UNSPENT = HOUR

/** A request, and how far its user has come. */
export interface Progress {
  server: AuthorizationServer
  client: Client
  request: WaitingRequest
  session?: Session
  /** Who signed in for this very request, if anybody did. */
  signedInUserId?: string
  consent?: ConsentAnswer
}

type SignedIn = Progress & { session: Session; acr?: string }

/** Hands the new grant to the client, in the transaction that makes it. */
type Conclusion<Result> = (change: Change, grant: Grant) => Promise<Result>

export type Step<Result> =
  | { next: 'sign-in' }
  | { next: 'step-up'; session: Session }
  | { next: 'consent'; session: Session; scopes: Scope[]; question: string }
  | { next: 'done'; result: Result }

interface Dependencies {
  queries: Queries
  access: AccessControl
  standings: Standings
  audit: AuditLog
  clock: Clock
  random: Random
}

/** Decides what an authorization request needs next: a sign-in, a consent, or nothing more. */
export class AuthorizationFlow {
  readonly #deps: Dependencies

  constructor(deps: Dependencies) {
    this.#deps = deps
  }

  /** Every check runs again at each step, so no page can be skipped and no change is missed. */
  async advance<Result>(
    progress: Progress,
    origin: Origin,
    conclude: Conclusion<Result>,
  ): Promise<Step<Result>> {
    const { client, request, session } = progress
    const isSilent = request.prompt.includes('none')
    if (!session || this.#needsNewSignIn(progress, session)) {
      if (isSilent) throw loginRequired(session)
      return { next: 'sign-in' }
    }

    const standing = await this.#deps.standings.of(session.user, client)
    const demand = { acrValues: request.acrValues }
    const assurance = nextStep(session.proofs, standing, demand, this.#deps.clock.now())
    if (assurance.next === 'refuse') throw cannotSignIn(assurance.cause)
    if (assurance.next !== 'done') {
      if (isSilent) throw loginRequired(session)
      return { next: 'step-up', session }
    }
    if (assurance.isUnmet) throw unmetRequirements(session.user)
    return this.#askOrGrant({ acr: assurance.acr, ...progress, session }, origin, conclude)
  }

  async #askOrGrant<Result>(
    progress: SignedIn,
    origin: Origin,
    conclude: Conclusion<Result>,
  ): Promise<Step<Result>> {
    const { server, client, request, session, consent } = progress
    const { queries, access, audit } = this.#deps
    const parties = { server, client, user: session.user }
    const admitted = await this.#admit(progress)
    const askAgain = request.prompt.includes('consent')
    const { toAsk, scopes } = await reviewConsent(queries, parties, admitted, askAgain)

    // Another tab may have settled a scope since this page showed it. The later answer wins.
    const answer = readAnswer(parties, admitted, consent)
    const answered = [...answer.granted, ...answer.declined]
    const asked = toAsk.map((scope) => scope.name)
    // RFC 8252 §8.6: any program can pose as a self-registered client, so no earlier answer counts.
    const mustConfirm = request.prompt.includes('confirm') || client.selfRegistered !== undefined
    const isUnconfirmed = mustConfirm && !isAnswerOf(session.user, consent)
    if (isUnconfirmed || asked.some((name) => !answered.includes(name))) {
      if (request.prompt.includes('none')) {
        throw consentRequired(mustConfirm ? scopes : asked, 'prompt=none allows no page')
      }
      const shown = mustConfirm ? allScopesShown(server, scopes, toAsk) : toAsk
      return { next: 'consent', session, scopes: shown, question: questionFor(session.user, toAsk) }
    }

    const granted = admitted.filter((name) =>
      (answered.includes(name) ? answer.granted : scopes).includes(name),
    )
    const done = await audit.commit({ actor: userParty(session.user), origin }, async (change) => {
      await access.confirm(change.tx, parties)
      if (!(await holdSession(change.tx, session))) throw signedOutMeanwhile()
      await saveConsent(change, parties, answer)
      await revokeGrantsWithScopes(change, parties, answer.declined)
      if (granted.length === 0) return undefined
      const grant = await this.#grant(change, progress, granted)
      return { result: await conclude(change, grant) }
    })
    // Only after the commit, so that the withdrawal holds.
    if (!done) throw new ConsentDenied('The user has declined every requested scope.')
    return { next: 'done', ...done }
  }

  /** The scopes that every grant type of the request is admitted with. */
  async #admit({ server, client, request, session }: SignedIn): Promise<string[]> {
    const { user } = session
    let { scopes } = request
    for (const grantType of request.grantTypes) {
      const admission = await this.#deps.access.admit({ server, client, user, grantType, scopes })
      scopes = admission.scopes
    }
    return scopes ?? []
  }

  #needsNewSignIn({ request, signedInUserId }: Progress, session: Session): boolean {
    const isOtherUser = (request.expectedUserId ?? session.user.id) !== session.user.id
    if (signedInUserId === session.user.id) {
      // OIDC Core §3.1.2.2
      if (!isOtherUser) return false
      throw new Refusal(
        'login_required',
        'The user who signed in is not the one that the app asked for.',
        {
          cause: `id_token_hint or claims names ${request.expectedUserId}, and ${session.user.id} signed in.`,
        },
      )
    }
    if (request.provider && request.provider.id !== session.providerId) return true
    const isUndated = session.proofs.every((proof) => proof.isUndated)
    const age = isUndated ? Infinity : this.#deps.clock.now() - session.signedInAt
    const isTooOld = request.maxAge !== undefined && (request.maxAge === 0 || age > request.maxAge)
    return isOtherUser || isTooOld || request.prompt.includes('login')
  }

  async #grant(change: Change, progress: SignedIn, scopes: string[]) {
    const { server, client, request, session, acr } = progress
    const { user, amr, signedInAt, providerId } = session
    const { grantTypes, namedClaims } = request
    const occasion = { server, client, user, grantTypes, scopes }
    const grant: Grant = {
      id: orderedId('grant', change.now, this.#deps.random),
      serverId: server.id,
      clientId: client.id,
      userId: user.id,
      user,
      // A device stays signed in when the browser that approved it signs out.
      sessionId: 'device' in request ? null : session.id,
      grantType: grantTypes[0],
      scopes,
      resources: request.resources,
      namedClaims: namedClaims && (await allowedClaims(change.tx, occasion, namedClaims)),
      acr,
      amr,
      signedInAt,
      providerId,
      refreshEndsAt: null,
      revokedBecause: null,
    }
    await insertGrant(change, grant.id, grant, change.now + KEPT_UNSPENT)
    await noteAppSession(change, client, grant)
    return grant
  }
}

/** Only a scope that the user is asked about can be unticked. */
function allScopesShown(server: AuthorizationServer, names: string[], toAsk: Scope[]): Scope[] {
  const scopes = names.flatMap((name) => server.scopes.get(name) ?? [])
  return scopes.map((scope) => (toAsk.includes(scope) ? scope : { ...scope, optional: false }))
}

function signedOutMeanwhile(): Refusal {
  return new Refusal('login_required', 'The user is no longer signed in.')
}

export class ConsentDenied extends Refusal {
  constructor(cause: string) {
    super('access_denied', 'The user denied the request.', { cause })
  }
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
    cause:
      'prompt=none was sent, and the session lacks a factor, is older than max_age, or is not the hinted user.',
  })
}
