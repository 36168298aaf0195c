import { AuthError, createCliClient, createServiceClient, type Tokens } from '../../client/index.ts'
import { codeOf, OperatorError } from '../../logging/operator-error.ts'
import { printableLines } from '../../logging/readable-logger.ts'
import { printable, quote } from '../../text/quote.ts'
import { toSeconds } from '../../time/clock.ts'
import { DEFAULT_ISSUER, FLOW_NAMES } from '../token/defaults.ts'
import { tokensForUser } from '../token/dev-user.ts'
import { type ClientOptions, type KnownClient, knownClient } from '../token/known-client.ts'

type FlowName = (typeof FLOW_NAMES)[number]

interface Options extends ClientOptions {
  issuer?: string
  scope?: string[]
  flow?: FlowName
  redirectUri?: string
  user?: string
  json?: boolean
}

interface Order {
  issuer: string
  client: KnownClient
  scopes?: string[]
  redirectUri?: string
}

const LOOPBACK_URI = /^http:\/\/(localhost|127\.0\.0\.1|\[::1\])(:\d+)?(\/[^?]*)?$/

const FLOWS: Record<FlowName, (order: Order) => Promise<Tokens>> = {
  client_credentials: byClientCredentials,
  authorization_code: throughBrowser,
}

export async function token(options: Options): Promise<void> {
  const tokens = await obtain(options).catch((error) => {
    // The client library reports a wrong option as a TypeError.
    const isExpected = error instanceof AuthError || error instanceof TypeError
    throw isExpected ? new OperatorError(printable(error.message)) : error
  })
  const text = options.json ? JSON.stringify(asResponse(tokens), null, 2) : tokens.accessToken
  console.log(printableLines(text))
}

async function obtain(options: Options): Promise<Tokens> {
  const { issuer = DEFAULT_ISSUER, user, redirectUri } = options
  const scopes = options.scope?.flatMap((text) => text.split(' ')).filter(Boolean)
  if (user !== undefined) return tokensForUser(issuer, { client: options.client, user, scopes })
  const client = await knownClient(options, issuer)
  const flow = options.flow ?? (redirectUri ? 'authorization_code' : usualFlow(client))
  return FLOWS[flow]({ issuer, client, scopes, redirectUri })
}

function usualFlow({ id, secret, grantTypes }: KnownClient): FlowName {
  if (!grantTypes) {
    if (secret) return 'client_credentials'
    throw new OperatorError(
      `No config file here has the client ${quote(id)}. Give its secret, or --flow authorization_code.`,
    )
  }
  const flow = FLOW_NAMES.find((name) => grantTypes.includes(name))
  if (flow) return flow
  throw new OperatorError(`The client ${id} has none of the grant types ${FLOW_NAMES.join(', ')}.`)
}

function byClientCredentials(order: Order): Promise<Tokens> {
  if (order.client.secret) return createServiceClient(providerOptions(order)).tokens()
  throw new OperatorError('Client credentials need a secret. Set GRANTOR_CLIENT_SECRET.')
}

async function throughBrowser(order: Order): Promise<Tokens> {
  const { id, redirectUris } = order.client
  const redirectUri = order.redirectUri ?? redirectUris?.find((uri) => LOOPBACK_URI.test(uri))
  if (redirectUris && !redirectUri) {
    throw new OperatorError(
      `The client ${id} has no http redirect URI on this machine. With grantor dev, give --user.`,
    )
  }
  try {
    return await createCliClient({ ...providerOptions(order), redirectUri }).login()
  } catch (error) {
    if (codeOf(error) !== 'EADDRINUSE') throw error
    throw new OperatorError(
      `The port of ${redirectUri} is in use. Stop the app there or, with grantor dev, give --user.`,
    )
  }
}

function providerOptions({ issuer, client, scopes }: Order) {
  const usesForm = client.authMethod === 'client_secret_post'
  const clientAuthentication = usesForm ? ('client_secret_post' as const) : undefined
  return { issuer, clientId: client.id, clientSecret: client.secret, clientAuthentication, scopes }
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
