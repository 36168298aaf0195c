import type { FastifyReply, FastifyRequest } from 'fastify'
import { Parameters, queryOf } from '../http/parameters.ts'
import { Refusal } from '../http/refusal.ts'
import { appendQuery } from '../http/urls.ts'
import { type AppSession, endAppSessions } from '../signin/logout/app-sessions.ts'
import type { Session } from '../signin/sessions.ts'
import { HOUR } from '../time/clock.ts'
import { currentSession } from './current-session.ts'
import { isCrossSitePost, ownForm, redirect } from './navigation.ts'
import { PATHS } from './paths.ts'
import type { PageServices } from './services.ts'
import { confirmSignOutView, signedOutView, signingOutView } from './views/session.tsx'

const REQUEST_LIFETIME = HOUR

/** A checked request to sign out. It passes through the browser sealed, so nobody can alter it. */
interface SignOutRequest {
  /** From the ID token that the app showed. */
  hint?: { userId: string; sid?: string }
  /** The session to which the form was shown. */
  sessionId?: string
  returnTo?: string
}

/** What a page with a sign-out button needs. `returnTo` must already have been checked. */
export function signOutForm(services: PageServices, session: Session, returnTo?: string) {
  const formToken = seal(services, { sessionId: session.id, returnTo })
  return { login: session.user.login, formToken }
}

export async function requestSignOut(
  reply: FastifyReply,
  services: PageServices,
  { hint, returnTo }: SignOutRequest,
): Promise<FastifyReply> {
  if (isCrossSitePost(reply.request, services.url)) {
    // Not the request itself: an app posts to keep a long ID token out of URLs.
    const token = seal(services, { hint, returnTo })
    return redirect(reply, appendQuery(PATHS.signOut, { token }))
  }
  const session = await currentSession(reply.request, services)
  // RP-Initiated Logout §2: any page can link here, so without their ID token the user is asked.
  if (session && session.user.id !== hint?.userId) {
    return services.pages.send(reply, confirmSignOutView(signOutForm(services, session, returnTo)))
  }
  return signOut(reply, services, session, { hint, returnTo })
}

/** A GET goes on with another site's POST, now with our cookies. A POST is our own form. */
export async function answerSignOut(
  request: FastifyRequest,
  reply: FastifyReply,
  services: PageServices,
): Promise<FastifyReply> {
  if (request.method === 'GET') {
    const token = new Parameters(queryOf(request)).get('token')
    return requestSignOut(reply, services, unseal(services, token))
  }
  const { sessionId, returnTo } = unseal(services, ownForm(request, services.url).get('token'))
  const session = await currentSession(request, services)
  if (!session || session.id === sessionId) return signOut(reply, services, session, { returnTo })
  throw new Refusal('invalid_request', 'This page is out of date, so you were not signed out.', {
    status: 403,
    cause: "The sign-out form's token is missing, or belongs to another session.",
  })
}

async function signOut(
  reply: FastifyReply,
  services: PageServices,
  session: Session | undefined,
  { hint, returnTo }: SignOutRequest,
): Promise<FastifyReply> {
  const apps = [
    ...(await endSession(reply, services, session)),
    ...(await endExpiredSession(reply, services, hint)),
  ]
  const logoutUris = await frontChannelUris(services, apps)
  if (logoutUris.length > 0) {
    if (returnTo) reply.header('refresh', `0; url=${returnTo}`)
    return services.pages.send(reply, signingOutView(logoutUris, returnTo))
  }
  return returnTo ? redirect(reply, returnTo) : services.pages.send(reply, signedOutView())
}

async function endSession(
  reply: FastifyReply,
  { sessions, cookies }: PageServices,
  session: Session | undefined,
): Promise<AppSession[]> {
  if (!session) return []
  const apps = await sessions.end(session, reply.request.trace.origin)
  cookies.clear(reply, 'session')
  return apps
}

/** Apps keep a user signed in for longer than we do. Leaving one must still reach the others. */
async function endExpiredSession(
  reply: FastifyReply,
  { sessions, audit, clock }: PageServices,
  hint: SignOutRequest['hint'],
): Promise<AppSession[]> {
  if (!hint?.sid) return []
  const { userId, sid } = hint
  // A live session is another browser's, and an ID token alone doesn't end that.
  if (((await sessions.expiryOf(sid)) ?? 0) > clock.now()) return []
  const author = { actor: { type: 'User', id: userId }, origin: reply.request.trace.origin }
  return audit.commit(author, (change) => endAppSessions(change, userId, [sid]))
}

/** Front-Channel Logout §2 */
async function frontChannelUris({ clients, servers }: PageServices, apps: AppSession[]) {
  const uris: string[] = []
  for (const { clientId, serverId, sessionId } of apps) {
    const client = await clients.find(clientId)
    const server = await servers.find(serverId)
    if (!server || client?.status !== 'active' || !client.frontchannelLogoutUri) continue
    uris.push(
      appendQuery(client.frontchannelLogoutUri, {
        iss: server.issuer,
        sid: sessionId ?? undefined,
      }),
    )
  }
  return uris
}

function seal({ vault, clock }: PageServices, request: SignOutRequest): string {
  const text = JSON.stringify({ ...request, expiresAt: clock.now() + REQUEST_LIFETIME })
  return vault.seal('sign-out-form', PATHS.signOut, text)
}

/** A token that is missing or altered vouches for nothing. */
function unseal({ vault, clock }: PageServices, token = ''): SignOutRequest {
  try {
    const text = vault.open('sign-out-form', PATHS.signOut, token)
    const request: SignOutRequest & { expiresAt: number } = JSON.parse(text)
    // An old form still signs its session out, but its address may no longer be registered.
    return request.expiresAt > clock.now() ? request : { sessionId: request.sessionId }
  } catch {
    return {}
  }
}
