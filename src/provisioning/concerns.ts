import { administratorsWithoutFactor } from '../directory/factors.ts'
import { type KeyHolder, readKeyHolders, readSchedule } from '../keys/schedule.ts'
import { mayAdmit } from '../policy/coverage.ts'
import { type ClientSummary, summarizeActiveClients } from '../registry/client-search.ts'
import type { Policy } from '../registry/policies.ts'
import { DEFAULT_KEY_ROTATION } from '../registry/server-settings.ts'
import { readServers } from '../registry/servers.ts'
import type { Queries } from '../store/tables.ts'
import { DAY, HOUR } from '../time/clock.ts'

/** A scheduled rotation may wait an hour for verifiers to fetch the next key. */
const OVERDUE = 2 * HOUR

/** Something that is valid, and is still unlikely to be what the operator wants. */
export interface Concern {
  kind: 'administrator-without-factor' | 'key-due' | 'app-without-policy' | 'app-without-people'
  /** Of the user, the server or the client. */
  id: string
  problem: string
  fix: string
}

/** The gravest come first. */
export async function findConcerns(queries: Queries, now: number): Promise<Concern[]> {
  const servers = (await readServers(queries)).filter(({ status }) => status === 'active')
  const policies = servers.flatMap((server) => server.policies)
  const clients = await summarizeActiveClients(queries)
  return [
    ...(await administratorsWithoutFactor(queries)).map(withoutFactor),
    ...(await dueKeys(queries, now)),
    ...clients.filter((client) => lacksPolicy(client, policies)).map(withoutPolicy),
    ...clients.filter(lacksPeople).map(withoutPeople),
  ]
}

async function dueKeys(queries: Queries, now: number): Promise<Concern[]> {
  const concerns: Concern[] = []
  for (const server of await readKeyHolders(queries)) {
    const schedule = server.status === 'active' && (await readSchedule(queries, server))
    if (!schedule) continue
    const age = now - schedule.activeSince
    const isDue =
      server.keyRotation === 'manual'
        ? age >= DEFAULT_KEY_ROTATION
        : now >= schedule.dueAt + OVERDUE
    if (isDue) concerns.push(withKeyDue(server, age))
  }
  return concerns
}

// An app with API scopes is meant for the org server, which has no policies.
function lacksPolicy(client: ClientSummary, policies: Policy[]): boolean {
  return client.apiScopes.length === 0 && !mayAdmit(policies, client)
}

function lacksPeople({ type, hasAssignments }: ClientSummary): boolean {
  return type !== 'service' && !hasAssignments
}

function withoutFactor({ id, login }: { id: string; login: string }): Concern {
  return {
    kind: 'administrator-without-factor',
    id,
    problem: `The administrator ${login} has no second factor`,
    fix: 'Have them add one on their account page, before someone else who learns their password does.',
  }
}

function withKeyDue({ id, name, keyRotation }: KeyHolder, age: number): Concern {
  const reason =
    keyRotation === 'manual'
      ? 'its rotation is manual'
      : 'no node has rotated it; their logs say why'
  return {
    kind: 'key-due',
    id,
    problem: `The signing key of ${name} is due to rotate`,
    fix: `It has signed for ${Math.floor(age / DAY)} days, and ${reason}. Run grantor keys rotate --server ${id}.`,
  }
}

function withoutPolicy({ id, name }: ClientSummary): Concern {
  return {
    kind: 'app-without-policy',
    id,
    problem: `No policy admits ${name}`,
    fix: 'Every custom authorization server refuses it. Add a rule for one of its grant types.',
  }
}

function withoutPeople({ id, name }: ClientSummary): Concern {
  return {
    kind: 'app-without-people',
    id,
    problem: `Nobody can sign in to ${name}`,
    fix: 'Assign people or a group to it.',
  }
}
