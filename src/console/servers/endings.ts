import { deleteCustomServer, updateServer } from '../../provisioning/servers/edits/settings.ts'
import type { StoredServer } from '../../registry/server-settings.ts'
import { DEFAULT_SERVER_ID, issuerOf, readServers } from '../../registry/servers.ts'
import { counted, countedPeople } from '../../text/counts.ts'
import { countConsentingUsers, countGrantsAt } from '../../tokens/server-usage.ts'
import { confirmation } from '../confirmation.tsx'
import { someOf } from '../names.ts'
import type { ConsoleServices } from '../services.ts'
import { editServer, LIST, placeOf, serverPath, trailTo } from './place.tsx'

const deactivate = confirmation({
  path: '/admin/servers/{id}/deactivate',
  async ask(visit) {
    const { server } = await placeOf(visit)
    return {
      title: `Deactivate ${server.name}?`,
      trail: trailTo(server),
      consequences: [
        ...(await whatStops(visit.services, server)),
        'Its settings are kept. Activating it again does not bring the tokens back.',
      ],
      button: 'Deactivate server',
    }
  },
  async carryOut(visit) {
    await editServer(visit, (edit, server) => updateServer(edit, server, { status: 'inactive' }))
    return { goTo: serverPath(visit.params), notice: 'The server was deactivated.' }
  },
})

const remove = confirmation({
  path: '/admin/servers/{id}/delete',
  async ask(visit) {
    const { server } = await placeOf(visit)
    const { queries } = visit.services
    const consenting = await countConsentingUsers(queries, { server_id: server.id })
    const trusting = (await readServers(queries))
      .filter(({ trustedServers }) => trustedServers.includes(server.id))
      .map(({ name }) => name)
    const parts = [
      counted(server.scopes.length, 'scope'),
      counted(server.claims.length, 'claim'),
      counted(server.policies.length, 'policy', 'policies'),
    ]
    return {
      title: `Delete ${server.name}?`,
      trail: trailTo(server),
      obstacles: [server.id === DEFAULT_SERVER_ID && 'This server can only be deactivated.'],
      consequences: [
        ...(server.status === 'active' ? await whatStops(visit.services, server) : []),
        consenting > 0 && `The consent of ${countedPeople(consenting)} is forgotten.`,
        trusting.length > 0 && `It is no longer trusted by ${someOf(trusting)}.`,
        `Its ${parts.join(', ')} and its keys are deleted. This cannot be undone.`,
      ],
      button: 'Delete server',
    }
  },
  async carryOut(visit) {
    await editServer(visit, deleteCustomServer)
    return { goTo: LIST.href, notice: 'The server was deleted.' }
  },
})

async function whatStops({ queries, clock, url }: ConsoleServices, server: StoredServer) {
  const { users, clients } = await countGrantsAt(queries, server.id, clock.now())
  return [
    `Apps that use ${issuerOf(url, server.id)} can no longer sign people in or get tokens.`,
    users > 0
      ? `The tokens of ${countedPeople(users)} in ${counted(clients, 'app')} end, as do those that apps got for themselves.`
      : 'No person holds a token from it. Those that apps got for themselves end.',
    'An API that has cached its keys takes those tokens until they expire or it reads the keys again.',
  ]
}

export const endingPages = [deactivate, remove]
