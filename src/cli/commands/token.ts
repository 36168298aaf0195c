import { createCliClient, createServiceClient, type Tokens } from '../../client/index.ts'
import { codeOf, OperatorError } from '../../logging/operator-error.ts'
import { printableLines } from '../../logging/readable-logger.ts'
import { quote } from '../../text/quote.ts'
import { toSeconds } from '../../time/clock.ts'
import { localIssuer } from '../local-server.ts'
import { scopesIn } from '../options.ts'
import { jsonText } from '../terminal/output.ts'
import { asOperatorError, providerOptions } from '../token/credentials.ts'
import { FLOW_NAMES, type FlowName, GRANT_TYPE_OF_FLOW } from '../token/defaults.ts'
import { tokensForUser } from '../token/dev-user.ts'
import { type ClientOptions, type KnownClient, knownClient } from '../token/known-client.ts'
import { tokensByPassword } from '../token/password.ts'

interface Options extends ClientOptions {
  issuer?: string
  scope?: string[]
  flow?: FlowName
  redirectUri?: string
  username?: string
  user?: string
  acr?: string
  json?: boolean
}

interface Order {
  issuer: string
  client: KnownClient
  scopes?: string[]
  redirectUri?: string
  username?: string
}

const LOOPBACK_URI = /^http:\/\/(localhost|127\.0\.0\.1|\[::1\])(:\d+)?(\/[^?]*)?$/

const FLOWS: Record<FlowName, (order: Order) => Promise<Tokens>> = {
  client_credentials: byClientCredentials,
  authorization_code: throughBrowser,
  device: (order) => createCliClient(optionsOf(order)).login({ flow: 'device' }),
  password: byPassword,
}

export async function token(options: Options): Promise<void> {
  const tokens = await obtain(options).catch(asOperatorError)
  console.log(options.json ? jsonText(asResponse(tokens)) : printableLines(tokens.accessToken))
}

async function obtain(options: Options): Promise<Tokens> {
  const { issuer = localIssuer(), user, acr, redirectUri, username } = options
  const scopes = scopesIn(options)
  if (user !== undefined) {
    return tokensForUser(issuer, { client: options.client, user, scopes, acr })
  }
  if (acr !== undefined) throw new OperatorError('--acr goes with --user.')
  const client = await knownClient(options, issuer)
  if (client.dpop) {
    throw new OperatorError(
      `The tokens of ${client.id} are bound to a key (DPoP), and of no use when printed. Use the debugger.`,
    )
  }
  const flow = flowOfFlags(options) ?? usualFlow(client)
  return FLOWS[flow]({ issuer, client, scopes, redirectUri, username })
}

function flowOfFlags({ flow, redirectUri, username }: Options): FlowName | undefined {
  const implying = (flag: string, implied: FlowName) => {
    if ((flow ?? implied) === implied) return implied
    throw new OperatorError(`${flag} goes with --flow ${implied}, not ${flow}.`)
  }
  if (username !== undefined) return implying('--username', 'password')
  if (redirectUri !== undefined) return implying('--redirect-uri', 'authorization_code')
  return flow
}

function usualFlow({ id, secret, privateKey, grantTypes }: KnownClient): FlowName {
  if (!grantTypes) {
    if (secret || privateKey) return 'client_credentials'
    throw new OperatorError(
      `No config file here has the client ${quote(id)}. Give its secret or key, or --flow.`,
    )
  }
  const flow = FLOW_NAMES.find((name) => grantTypes.includes(GRANT_TYPE_OF_FLOW[name]))
  if (flow) return flow
  throw new OperatorError(`The client ${id} can use none of the flows ${FLOW_NAMES.join(', ')}.`)
}

function byClientCredentials(order: Order): Promise<Tokens> {
  const options = optionsOf(order)
  if (options.clientSecret || options.privateKey) return createServiceClient(options).tokens()
  throw new OperatorError(
    'Client credentials need a secret or a key. Set GRANTOR_CLIENT_SECRET, or give --private-key.',
  )
}

function byPassword(order: Order): Promise<Tokens> {
  if (order.username) return tokensByPassword(optionsOf(order), order.username)
  throw new OperatorError('The password grant needs --username.')
}

async function throughBrowser(order: Order): Promise<Tokens> {
  const { id, redirectUris, requirePushedRequests: par } = order.client
  const redirectUri = order.redirectUri ?? redirectUris?.find((uri) => LOOPBACK_URI.test(uri))
  if (redirectUris && !redirectUri) {
    throw new OperatorError(
      `The client ${id} has no http redirect URI on this machine. With grantor dev, give --user.`,
    )
  }
  try {
    return await createCliClient({ ...optionsOf(order), redirectUri, par }).login()
  } catch (error) {
    if (codeOf(error) !== 'EADDRINUSE') throw error
    throw new OperatorError(
      `The port of ${redirectUri} is in use. Stop the app there or, with grantor dev, give --user.`,
    )
  }
}

function optionsOf({ issuer, client, scopes }: Order) {
  return { ...providerOptions(issuer, client), scopes }
}

/** The names of RFC 6749 §5.1. */
function asResponse({ accessToken, idToken, refreshToken, scopes, receivedAt, expiresAt }: Tokens) {
  return {
    access_token: accessToken,
    token_type: 'Bearer',
    expires_in: expiresAt && toSeconds(expiresAt - receivedAt),
    scope: scopes.join(' '),
    id_token: idToken,
    refresh_token: refreshToken,
  }
}
