import type { AuthorizationServer } from '../registry/servers.ts'
import { quote } from '../text/quote.ts'
import { formatDuration } from '../time/duration.ts'
import { looksLikeDeviceSecret } from '../tokens/device-secrets.ts'
import { type Run, TOKEN_NAMES, type TokenName } from './run.ts'
import type { DebuggerServices } from './services.ts'
import { type DecodedJwt, decodeToken, isBound, isEncrypted } from './token-text.ts'

/** Whether a token is good at this moment, by the checks behind introspection. */
export interface Verdict {
  token: string
  decoded?: DecodedJwt
  status: 'good' | 'invalid' | 'expired' | 'revoked' | 'encrypted'
  reason: string
}

type Finding = Pick<Verdict, 'status' | 'reason'>

export async function judge(services: DebuggerServices, token: string): Promise<Verdict> {
  const decoded = decodeToken(token)
  const finding = await (decoded
    ? judgeJwt(services, token, decoded)
    : judgeOpaque(services, token))
  return { token, decoded, ...finding }
}

export function judgeRun(services: DebuggerServices, { tokens }: Run) {
  const names = Object.keys(TOKEN_NAMES) as TokenName[]
  const held = names.flatMap((name) => (tokens[name] ? [{ name, token: tokens[name] }] : []))
  return Promise.all(
    held.map(async ({ name, token }) => ({ name, ...(await judge(services, token)) })),
  )
}

async function judgeJwt(services: DebuggerServices, token: string, { claims }: DecodedJwt) {
  const servers = await services.servers.all()
  const server = servers.find(({ issuer }) => issuer === claims.iss)
  if (server) return judgeAt(services, server, token)
  const issuer = typeof claims.iss === 'string' ? quote(claims.iss) : 'missing'
  const ours = servers.map((one) => one.issuer).join(', ')
  return invalid(`Its issuer is ${issuer}. The issuers here are ${ours}.`)
}

// A refresh token does not say which server it is from.
async function judgeOpaque(services: DebuggerServices, token: string): Promise<Finding> {
  if (isEncrypted(token)) {
    const reason = "Only the client's private key opens it. Paste that key, and run the flow."
    return { status: 'encrypted', reason }
  }
  if (token.includes('.')) return invalid('It is not a well-formed JWT. Was all of it copied?')
  const judgeOne = looksLikeDeviceSecret(token) ? judgeDeviceSecret : judgeAt
  for (const server of await services.servers.all()) {
    const finding = await judgeOne(services, server, token)
    if (finding.status !== 'invalid') return finding
  }
  return invalid('It is no JWT, and no refresh token or device secret of any server here.')
}

async function judgeDeviceSecret(
  { inspector, clock }: DebuggerServices,
  server: AuthorizationServer,
  token: string,
): Promise<Finding> {
  const found = await inspector.inspectDeviceSecret(server, token)
  if ('cause' in found) return { status: found.status, reason: found.cause }
  const left = formatDuration(found.secret.expiresAt - clock.now())
  const reason = `A device secret of the server ${server.id}, for Native SSO. It expires in ${left}.`
  return { status: 'good', reason }
}

async function judgeAt(
  { inspector, clock }: DebuggerServices,
  server: AuthorizationServer,
  token: string,
): Promise<Finding> {
  const found = await inspector.inspect(server, token)
  if ('cause' in found) return { status: found.status, reason: found.cause }

  const kind = found.status === 'jwt' ? found.jwt.kind : 'refresh'
  const what = { access: 'An access token', id: 'An ID token', refresh: 'A refresh token' }[kind]
  const user = found.grant ? `for ${found.grant.user.login}` : 'for itself'
  const { expiresAt } = found.status === 'jwt' ? found.jwt : found.token
  const sentences = [
    `${what} that the server ${server.id} gave to ${found.client.id}, ${user}.`,
    `It expires in ${formatDuration(expiresAt - clock.now())}.`,
    ...(kind === 'id' ? ['It is for the app alone: an API refuses it.'] : []),
    ...(isBound(token) ? ['It is bound to a key: an API needs a DPoP proof with it.'] : []),
  ]
  return { status: 'good', reason: sentences.join(' ') }
}

function invalid(reason: string): Finding {
  return { status: 'invalid', reason }
}
