import type { Reference } from '../../../registry/policies.ts'
import type { ServerSettings, StoredServer } from '../../../registry/server-settings.ts'
import { checked, InvalidInputError } from '../../definitions/check.ts'
import { serverDefinition } from '../../definitions/server.ts'
import { requireEditable } from '../../ownership.ts'
import type { Edit } from '../../provisioning.ts'
import { TakenError } from '../../taken-error.ts'
import { storeServer } from '../servers.ts'
import { serverToConfig } from '../to-config.ts'

// The functions of this folder change one part of a server. Each takes the server as it was read in
// the same edit, and the part's keys as the config file has them.

const PLACE_OF_PART = /^(scopes|claims|policies)\.\d+\.(rules\.\d+\.)?/

type Changes = Partial<ServerSettings>

/** The server that results must be one that a config file could hold. */
export async function changeServer(
  edit: Edit,
  server: StoredServer,
  makeChanges: () => Changes | Promise<Changes>,
): Promise<void> {
  await requireEditable(edit, 'authorization_servers', server.id)
  const changed = { ...server, ...(await makeChanges()) }
  try {
    checked(serverDefinition, serverToConfig(changed))
  } catch (error) {
    if (!(error instanceof InvalidInputError)) throw error
    // The rest was sound before, so the fault is in the part that the caller sent.
    const problems = error.problems.map(({ field, message }) => {
      return { field: field.replace(PLACE_OF_PART, ''), message }
    })
    throw new InvalidInputError(problems)
  }
  await storeServer(edit, changed)
}

export function requireFreeName(parts: Reference[], { id, name }: Reference): void {
  if (parts.some((other) => other.name === name && other.id !== id)) throw new TakenError('name')
}

/** Priority 1 is the first place. Without one, a known part stays put and a new one goes last. */
export function withPart<Part extends { id: string }>(
  parts: Part[],
  part: Part,
  priority?: number,
): Part[] {
  const index = parts.findIndex(({ id }) => id === part.id)
  const usual = index < 0 ? parts.length : index
  const place = priority === undefined ? usual : Math.max(priority - 1, 0)
  return withoutPart(parts, part).toSpliced(place, 0, part)
}

export function withoutPart<Part extends { id: string }>(parts: Part[], part: Part): Part[] {
  return parts.filter(({ id }) => id !== part.id)
}
