import {
  deleteClaim,
  placeStandardClaim,
  saveClaim,
} from '../../provisioning/servers/edits/claims.ts'
import {
  claimsOfServer,
  type StandardClaim,
  standardClaimsOf,
} from '../../provisioning/servers/system-claims.ts'
import type { ServerClaim, StoredServer } from '../../registry/server-settings.ts'
import { listOperation, operation } from '../api/operation.ts'
import { pageById } from '../api/paging.ts'
import { partIn } from '../lookups.ts'
import { area, editServer, SERVER, viewOf } from './access.ts'
import {
  claimBody,
  claimObject,
  showClaim,
  toAlwaysInclude,
  toClaimFields,
} from './claim-object.ts'
import { WHOLE_LIST } from './shapes.ts'

const CLAIMS = `${SERVER}/claims`
const CLAIM = `${CLAIMS}/{claimId}`

function allClaims(server: StoredServer): (ServerClaim | StandardClaim)[] {
  return [...claimsOfServer(server), ...standardClaimsOf(server)]
}

function claimIn(server: StoredServer, id: string) {
  return partIn(allClaims(server), id, 'OAuth2Claim')
}

export const claimOperations = [
  listOperation({
    id: 'listOAuth2Claims',
    path: CLAIMS,
    summary: "List a server's claims, with `sub` and the standard ones",
    area,
    sizes: WHOLE_LIST,
    item: claimObject,
    async handle(call) {
      const view = await viewOf(call)
      const claims = allClaims(view.server).map((claim) => showClaim(view, claim))
      return pageById(claims, call.page)
    },
  }),

  operation({
    id: 'createOAuth2Claim',
    method: 'POST',
    path: CLAIMS,
    summary: 'Add a claim',
    area,
    body: claimBody,
    status: 201,
    response: claimObject,
    async handle(call) {
      const [view, id] = await editServer(call, (edit, server) =>
        saveClaim(edit, server, toClaimFields(call.body)),
      )
      return showClaim(view, claimIn(view.server, id))
    },
  }),

  operation({
    id: 'getOAuth2Claim',
    method: 'GET',
    path: CLAIM,
    summary: 'Show a claim',
    area,
    response: claimObject,
    async handle(call) {
      const view = await viewOf(call)
      return showClaim(view, claimIn(view.server, call.params.claimId))
    },
  }),

  operation({
    id: 'replaceOAuth2Claim',
    method: 'PUT',
    path: CLAIM,
    summary: 'Replace a claim',
    area,
    body: claimBody,
    response: claimObject,
    async handle(call) {
      const { body, params } = call
      const [view] = await editServer(call, async (edit, server) => {
        const claim = claimIn(server, params.claimId)
        if ('source' in claim) await saveClaim(edit, server, toClaimFields(body, claim), claim)
        else await placeStandardClaim(edit, server, claim, toAlwaysInclude(body, claim))
      })
      return showClaim(view, claimIn(view.server, params.claimId))
    },
  }),

  operation({
    id: 'deleteOAuth2Claim',
    method: 'DELETE',
    path: CLAIM,
    summary: 'Delete a claim',
    area,
    async handle(call) {
      await editServer(call, (edit, server) =>
        deleteClaim(edit, server, claimIn(server, call.params.claimId)),
      )
    },
  }),
]
