import { z } from 'zod'
import { updateServer } from '../../provisioning/servers/edits/settings.ts'
import { readServers } from '../../registry/servers.ts'
import { listOperation, operation } from '../api/operation.ts'
import { flag, found } from '../api/shapes.ts'
import { area, editServer, SERVER, viewOf } from './access.ts'
import { pageOfServers, serverObject, showServers } from './server-object.ts'
import { search } from './shapes.ts'

const PATH = `${SERVER}/associatedServers`

export const trustOperations = [
  listOperation({
    id: 'listAssociatedServersByTrustedType',
    path: PATH,
    summary: 'List the custom servers whose tokens may be exchanged here, or the others',
    area,
    query: { trusted: flag(true), q: search },
    item: serverObject,
    async handle(call) {
      const { server } = await viewOf(call)
      const wanted = (await readServers(call.services.queries)).filter(
        ({ id }) => id !== server.id && server.trustedServers.includes(id) === call.query.trusted,
      )
      return pageOfServers(call, wanted)
    },
  }),

  operation({
    id: 'createAssociatedServers',
    method: 'POST',
    path: PATH,
    summary: 'Trust more servers',
    area,
    body: z.object({ trusted: z.array(z.string()).max(200) }),
    response: z.array(serverObject),
    async handle(call) {
      const { trusted } = call.body
      const [, all] = await editServer(call, async (edit, server) => {
        await updateServer(edit, server, { trustedServers: [...server.trustedServers, ...trusted] })
        return readServers(edit.tx)
      })
      const added = all.filter(({ id }) => trusted.includes(id))
      return showServers(call.services, added)
    },
  }),

  operation({
    id: 'deleteAssociatedServer',
    method: 'DELETE',
    path: `${PATH}/{associatedServerId}`,
    summary: 'Stop trusting a server',
    area,
    async handle(call) {
      const { associatedServerId } = call.params
      await editServer(call, (edit, server) => {
        const trusted = server.trustedServers.find((id) => id === associatedServerId)
        found(trusted, associatedServerId, 'AssociatedServer')
        const trustedServers = server.trustedServers.filter((id) => id !== trusted)
        return updateServer(edit, server, { trustedServers })
      })
    },
  }),
]
