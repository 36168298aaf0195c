import type { Change } from '../audit/audit-log.ts'
import { changedKeys } from '../audit/differences.ts'
import { type EventType, type Party, serverParty } from '../audit/event.ts'
import type { ServerSettings } from '../registry/servers.ts'

/** A server is stored as one document, and Okta's log has events for each of its parts. */
interface Part {
  party: Party
  settings: object
}

interface PartKind {
  events: Record<'created' | 'updated' | 'deleted', EventType>
  partsOf(server: ServerSettings, id: string): Part[]
}

function part(
  type: string,
  id: string,
  settings: { name: string } & Record<string, unknown>,
): Part {
  return { party: { type, id, displayName: settings.name }, settings }
}

const KINDS: PartKind[] = [
  {
    events: {
      created: 'oauth2.as.created',
      updated: 'oauth2.as.updated',
      deleted: 'oauth2.as.deleted',
    },
    partsOf: ({ name, audience, profile, signingAlgorithm, trustedServers }, id) => [
      part('AuthorizationServer', id, {
        name,
        audience,
        profile,
        signingAlgorithm,
        trustedServers,
      }),
    ],
  },
  {
    events: {
      created: 'oauth2.scope.created',
      updated: 'oauth2.scope.updated',
      deleted: 'oauth2.scope.deleted',
    },
    partsOf: ({ scopes }) => scopes.map((scope) => part('OAuth2Scope', scope.name, { ...scope })),
  },
  {
    events: {
      created: 'oauth2.claim.created',
      updated: 'oauth2.claim.updated',
      deleted: 'oauth2.claim.deleted',
    },
    partsOf: ({ claims }) =>
      claims.map((claim) => part('OAuth2Claim', `${claim.token}:${claim.name}`, { ...claim })),
  },
  {
    events: {
      created: 'policy.lifecycle.create',
      updated: 'policy.lifecycle.update',
      deleted: 'policy.lifecycle.delete',
    },
    partsOf: ({ policies }) =>
      policies.map(({ id, name, clients }, priority) =>
        part('Policy', id, { name, clients, priority }),
      ),
  },
  {
    events: {
      created: 'policy.rule.add',
      updated: 'policy.rule.update',
      deleted: 'policy.rule.delete',
    },
    partsOf: ({ policies }) =>
      policies.flatMap(({ rules }) =>
        rules.map((rule, priority) => part('PolicyRule', rule.id, { ...rule, priority })),
      ),
  },
]

export function recordServerChanges(
  change: Change,
  id: string,
  known: ServerSettings | undefined,
  saved: ServerSettings,
): void {
  const server = serverParty({ id, name: saved.name })
  const record = (type: EventType, { party }: Part, changed?: string[]) => {
    const targets = party.type === server.type ? [party] : [party, server]
    change.record({ type, targets, facts: changed && { changed } })
  }

  for (const { events, partsOf } of KINDS) {
    const before = new Map(known && partsOf(known, id).map((old) => [old.party.id, old]))
    for (const current of partsOf(saved, id)) {
      const old = before.get(current.party.id)
      before.delete(current.party.id)
      const changed = old && changedKeys(old.settings, current.settings)
      if (!changed) record(events.created, current)
      else if (changed.length > 0) record(events.updated, current, changed)
    }
    for (const gone of before.values()) record(events.deleted, gone)
  }
}
