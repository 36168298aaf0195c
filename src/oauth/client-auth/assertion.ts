import { Refusal } from '../../http/refusal.ts'
import { strangerAt } from '../../http/senders.ts'
import type { KeySet } from '../../keys/foreign-keys.ts'
import type { Client } from '../../registry/clients.ts'
import { HOUR } from '../../time/clock.ts'
import {
  audienceProblem,
  decodeForeignJwt,
  type ForeignJwt,
  idProblem,
  isSignedWithSecret,
  replayableUntil,
  signatureProblem,
  textIn,
  timeProblem,
} from '../../tokens/foreign-jwt.ts'
import { type Call, calledUrl } from '../endpoint.ts'
import type { OAuthServices } from '../services.ts'
import type { Credentials, Presentation } from './method.ts'

export const ASSERTION_TYPE = 'urn:ietf:params:oauth:client-assertion-type:jwt-bearer'
const JWT_TYPES = [undefined, 'jwt', 'client-authentication+jwt']
/** A request object is signed by the same key, and passes through the browser (RFC 9101 §10.8). */
const REQUEST_OBJECT_CLAIMS = ['response_type', 'redirect_uri']

type KeysOf = (client: Client, services: OAuthServices, kid?: string) => KeySet | Promise<KeySet>

/** RFC 7523 §2.2. The algorithm tells which of the two methods an assertion is meant for. */
export function readAssertion(
  { parameters }: Presentation,
  signedWith: 'secret' | 'key',
  keysOf: KeysOf,
): Credentials | Refusal | undefined {
  const text = parameters.get('client_assertion')
  if (text === undefined) return undefined
  const jwt = decodeForeignJwt(text)
  const usesSecret = jwt !== undefined && isSignedWithSecret(jwt)
  if (usesSecret !== (signedWith === 'secret')) return undefined

  if (parameters.get('client_assertion_type') !== ASSERTION_TYPE) {
    return new Refusal('invalid_request', 'The client_assertion_type is invalid.', {
      fix: `Send client_assertion_type=${ASSERTION_TYPE}.`,
    })
  }
  const clientId = jwt && textIn(jwt.claims, 'sub')
  if (!jwt || !clientId) {
    const description = "The client_assertion must be a JWT with the client's id as its sub."
    return new Refusal('invalid_client', description)
  }

  return {
    clientId,
    async check(client, call, services) {
      const problem =
        claimsProblem(jwt, client, call, services.clock.now()) ??
        (await signatureProblem(jwt, await keysOf(client, services, jwt.kid))) ??
        (await replayProblem(jwt, client, call, services))
      return problem === undefined
        ? undefined
        : { cause: `The client_assertion is not good. ${problem}` }
    },
  }
}

function claimsProblem(jwt: ForeignJwt, client: Client, call: Call, now: number) {
  if (jwt.claims.iss !== client.id) return "Its iss must be the client's id."
  if (!JWT_TYPES.includes(jwt.type) || REQUEST_OBJECT_CLAIMS.some((name) => name in jwt.claims)) {
    return 'It is a JWT of another kind.'
  }
  // Okta's clients name the endpoint that they call, and others the token endpoint or the issuer.
  const { issuer, endpointBase } = call.server
  const endpoints = client.issuerAudienceOnly ? [] : [calledUrl(call), `${endpointBase}/token`]
  return (
    audienceProblem(jwt, [issuer, ...endpoints]) ?? timeProblem(jwt, now, HOUR) ?? idProblem(jwt)
  )
}

async function replayProblem(
  jwt: ForeignJwt,
  client: Client,
  { request }: Call,
  { database, spentIds }: OAuthServices,
) {
  const id = textIn(jwt.claims, 'jti')
  if (id === undefined) return undefined
  const expiresAt = replayableUntil(jwt)
  const once = { kind: 'client-assertion', issuer: client.id, id, expiresAt } as const
  // Registering more clients must not earn anybody a larger share of the store.
  const sender = client.selfRegistered
    ? strangerAt(request.trace.origin)
    : ({ kind: 'client', id: client.id } as const)
  const isNew = await database.write((tx) => spentIds.spend(tx, once, sender))
  return isNew ? undefined : 'Its jti has been used before.'
}
