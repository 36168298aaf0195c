import { CIBA } from '../../registry/grant-types.ts'
import { polledGrant } from './polled-grant.ts'

const START_AGAIN =
  "The 'auth_req_id' is invalid or has expired. Make a new authentication request."

/** CIBA Core §10.1 */
export const cibaGrant = polledGrant({
  name: CIBA,
  parameter: 'auth_req_id',
  codeName: 'auth_req_id',
  descriptions: {
    pending:
      "The authorization request is still pending as the user hasn't yet been authenticated.",
    expired: START_AGAIN,
    invalid: START_AGAIN,
  },
})
