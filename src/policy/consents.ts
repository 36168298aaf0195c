import type { Change } from '../audit/audit-log.ts'
import { clientParty, serverParty } from '../audit/event.ts'
import { oauthEvent } from '../audit/event-types.ts'
import { Refusal } from '../http/refusal.ts'
import type { Client } from '../registry/clients.ts'
import type { Scope } from '../registry/scopes.ts'
import type { AuthorizationServer } from '../registry/servers.ts'
import { prepared } from '../store/prepared.ts'
import type { Queries } from '../store/tables.ts'
import { list } from '../text/quote.ts'

export interface ConsentParties {
  server: AuthorizationServer
  client: Client
  user: { id: string }
}

export interface ConsentReview {
  /** What the user must be asked about first. */
  toAsk: Scope[]
  /** The requested scopes, less the optional ones that the user has declined before. */
  scopes: string[]
}

/** Okta's decision table. `askAgain` is `prompt=consent`. */
export async function reviewConsent(
  queries: Queries,
  parties: ConsentParties,
  requested: string[],
  askAgain = false,
): Promise<ConsentReview> {
  const { server, client } = parties
  const sensitive = requested
    .flatMap((name) => server.scopes.get(name) ?? [])
    .filter((scope) => scope.consent !== 'implicit')
  if (askAgain || sensitive.length === 0) return { toAsk: sensitive, scopes: requested }

  const answers = await earlierAnswers(queries, parties)
  const declined = sensitive.filter((scope) => scope.optional && answers.get(scope.name) === false)
  const open = sensitive.filter((scope) => !answers.get(scope.name) && !declined.includes(scope))
  return {
    toAsk: client.consent === 'required' ? open : [],
    scopes: requested.filter((name) => !declined.some((scope) => scope.name === name)),
  }
}

/** For grant types that show no page. Returns the scopes, less those that the user has declined. */
export async function requireEarlierConsent(
  queries: Queries,
  parties: ConsentParties,
  requested: string[],
): Promise<string[]> {
  const { toAsk, scopes } = await reviewConsent(queries, parties, requested)
  const open = toAsk.map(({ name }) => name)
  if (open.length > 0) throw consentRequired(open, 'This grant type shows no page')
  if (scopes.length > 0) return scopes
  throw new Refusal('access_denied', 'The user has declined every requested scope.')
}

export function consentRequired(scopes: string[], whyNotAsked: string): Refusal {
  return new Refusal('consent_required', `The scopes ${list(scopes)} need the user's consent.`, {
    cause: `${whyNotAsked}, and the user has yet to consent to ${list(scopes)}.`,
  })
}

export async function saveConsent(
  change: Change,
  { server, client, user }: ConsentParties,
  answer: { granted: string[]; declined: string[] },
): Promise<void> {
  const kinds = [
    { scopes: answer.granted, granted: 1, event: 'consent.grant' },
    { scopes: answer.declined, granted: 0, event: 'consent.revoke' },
  ] as const

  for (const { scopes, granted, event } of kinds) {
    if (scopes.length === 0) continue
    const values = { granted, decided_at: change.now }
    const parties = { user_id: user.id, client_id: client.id, server_id: server.id }
    await change.tx
      .insertInto('consents')
      .values(scopes.toSorted().map((scope) => ({ ...parties, scope, ...values })))
      .onConflict((conflict) =>
        conflict.columns(['user_id', 'client_id', 'server_id', 'scope']).doUpdateSet(values),
      )
      .execute()
    change.record({
      type: oauthEvent(server, event),
      targets: [clientParty(client), serverParty(server)],
      facts: { scopes },
    })
  }
}

/** A consent lasts until its user, client, server or scope goes. */
export async function forgetConsents(
  tx: Queries,
  of: { user_id: string } | { client_id: string } | { server_id: string; scope?: string },
): Promise<void> {
  await tx
    .deleteFrom('consents')
    .where((row) => row.and(of))
    .execute()
}

const answersOf = prepared((queries, of: Record<'user_id' | 'client_id' | 'server_id', string>) =>
  queries
    .selectFrom('consents')
    .select(['scope', 'granted'])
    .where('user_id', '=', of.user_id)
    .where('client_id', '=', of.client_id)
    .where('server_id', '=', of.server_id),
)

async function earlierAnswers(queries: Queries, { server, client, user }: ConsentParties) {
  const parties = { user_id: user.id, client_id: client.id, server_id: server.id }
  const rows = await answersOf.all(queries, parties)
  return new Map(rows.map((row) => [row.scope, row.granted === 1]))
}
