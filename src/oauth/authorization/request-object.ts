import { Parameters } from '../../http/parameters.ts'
import { Refusal } from '../../http/refusal.ts'
import type { Sender } from '../../http/senders.ts'
import type { Json } from '../../store/json.ts'
import { HOUR } from '../../time/clock.ts'
import {
  audienceProblem,
  decodeForeignJwt,
  type ForeignJwt,
  idProblem,
  isSignedWithSecret,
  replayableUntil,
  secretsAsKeys,
  signatureProblem,
  textIn,
  timeProblem,
} from '../../tokens/foreign-jwt.ts'
import type { Caller } from '../../tokens/grants.ts'
import type { OAuthServices } from '../services.ts'

const JWT_TYPES = [undefined, 'jwt', 'oauth-authz-req+jwt']

/** As at Okta, a request object may come alone. Whom it names is checked with its signature. */
export function namedClientId(sent: Parameters): string {
  const claims = decodeForeignJwt(sent.get('request') ?? '')?.claims
  return sent.get('client_id') ?? (claims && textIn(claims, 'iss')) ?? sent.require('client_id')
}

/** The request's parameters, with those of its signed object (RFC 9101) where it has one. */
export async function unpackRequestObject(
  caller: Caller,
  sent: Parameters,
  services: OAuthServices,
  sender: Sender,
): Promise<Parameters> {
  const { client } = caller
  const text = sent.get('request')
  if (text === undefined) {
    if (!client.requireSignedRequests) return sent
    throw new Refusal('invalid_request', "This client must send a signed object in 'request'.")
  }
  const jwt = decodeForeignJwt(text)
  if (!jwt) throw invalid('It is not a signed JWT. Encrypted objects are not supported.')
  const problem =
    claimsProblem(jwt, caller, services.clock.now()) ?? (await keyProblem(jwt, caller, services))
  if (problem) throw invalid(problem)
  await spend(jwt, caller, services, sender)

  // OIDC Core §6.3.3 merges the two. Where a signature is required, what lacks one can't count.
  const merged = new URLSearchParams(client.requireSignedRequests ? '' : String(sent))
  for (const [name, value] of Object.entries(jwt.claims)) merged.set(name, asParameter(value))
  const { resource } = jwt.claims
  // RFC 8707 §2.1: several resources are a list here.
  if (Array.isArray(resource)) {
    merged.delete('resource')
    for (const one of resource) merged.append('resource', asParameter(one))
  }
  return new Parameters(merged)
}

function claimsProblem(jwt: ForeignJwt, { server, client }: Caller, now: number) {
  const { claims } = jwt
  if (!JWT_TYPES.includes(jwt.type)) return 'It is a JWT of another kind.'
  if (claims.iss !== client.id || (claims.client_id ?? client.id) !== client.id) {
    return "Its iss and client_id must be the client's id."
  }
  if ('request' in claims || 'request_uri' in claims) return 'It must not hold another request.'
  // OIDC Core §6.1 asks for no exp. One that has a jti needs it, to be remembered for long enough.
  const isTimeless = ['exp', 'nbf', 'jti'].every((name) => !(name in claims))
  const lateness =
    isTimeless && !client.requireSignedRequests ? undefined : timeProblem(jwt, now, HOUR)
  return audienceProblem(jwt, [server.issuer]) ?? lateness ?? idProblem(jwt)
}

async function keyProblem(jwt: ForeignJwt, { client }: Caller, { foreignKeys }: OAuthServices) {
  const keys = isSignedWithSecret(jwt)
    ? { keys: secretsAsKeys(client) }
    : await foreignKeys.of(client, 'client', jwt.kid)
  return signatureProblem(jwt, keys)
}

/** Charged to its sender, since any visitor of an app can have it sign a request. */
async function spend(
  jwt: ForeignJwt,
  { client }: Caller,
  { database, spentIds }: OAuthServices,
  sender: Sender,
): Promise<void> {
  const id = textIn(jwt.claims, 'jti')
  if (id === undefined) return
  const expiresAt = replayableUntil(jwt)
  const once = { kind: 'request-object', issuer: client.id, id, expiresAt } as const
  const isNew = await database.write((tx) => spentIds.spend(tx, once, sender))
  if (!isNew) throw invalid('Its jti has been used before.')
}

function asParameter(value: Json): string {
  if (value === null) return ''
  return typeof value === 'string' ? value : JSON.stringify(value)
}

function invalid(problem: string): Refusal {
  const cause = `The request object is not good. ${problem}`
  return new Refusal('invalid_request_object', "The object in 'request' is invalid.", { cause })
}
