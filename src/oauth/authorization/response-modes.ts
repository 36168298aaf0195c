import type { FastifyReply } from 'fastify'
import { appendQuery, encodeFields } from '../../http/urls.ts'
import { redirect } from '../../pages/navigation.ts'
import type { Callback } from '../../signin/authorization-request.ts'
import type { Call } from '../endpoint.ts'

type Fields = Record<string, string | undefined>
type ResponseMode = (reply: FastifyReply, redirectUri: string, fields: Fields) => FastifyReply

const inQuery: ResponseMode = (reply, uri, fields) => redirect(reply, appendQuery(uri, fields))
const inFragment: ResponseMode = (reply, uri, fields) =>
  redirect(reply, `${uri}#${encodeFields(fields)}`)

const RESPONSE_MODES = new Map([
  ['query', inQuery],
  ['fragment', inFragment],
])

export const RESPONSE_MODE_NAMES = [...RESPONSE_MODES.keys()]

/** Every answer names its issuer, so that a client can detect a mix-up (RFC 9207). */
export function answerClient({ reply, server }: Call, callback: Callback, fields: Fields) {
  const deliver = RESPONSE_MODES.get(callback.responseMode) ?? inQuery
  return deliver(reply, callback.redirectUri, {
    ...fields,
    state: callback.state,
    iss: server.issuer,
  })
}
