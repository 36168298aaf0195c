import {
  cleanToken,
  type DecodedJwt,
  dateOfClaim,
  decodeToken,
  isBound,
} from '../../debugger/token-text.ts'
import { OperatorError } from '../../logging/operator-error.ts'
import { paint } from '../../logging/readable-logger.ts'
import { VerificationError } from '../../resource/index.ts'
import { printable } from '../../text/quote.ts'
import { localIssuer, localOrigin } from '../local-server.ts'
import { jsonText } from '../terminal/output.ts'
import { readStandardInput, withinLimit } from '../terminal/standard-input.ts'
import { asOperatorError } from '../token/credentials.ts'
import { type ClientOptions, knownClient } from '../token/known-client.ts'
import { verify } from '../token/verify.ts'

interface Options extends Partial<ClientOptions> {
  issuer?: string
  audience?: string
  json?: boolean
}

interface Report {
  /** `null`: the server could not be asked. */
  good: boolean | null
  error: string | null
  reason: string
  header: Record<string, unknown> | null
  claims: Record<string, unknown> | null
}

/** Returns whether the token is good. It is decoded and shown in any case. */
export async function inspectToken(given: string | undefined, options: Options): Promise<boolean> {
  const isPiped = given === undefined || given === '-'
  const token = cleanToken(isPiped ? await readStandardInput('token') : withinLimit('token', given))
  if (token === '') throw new OperatorError('Give a token, as an argument or on standard input.')
  const report = await examine(token, options).catch(asOperatorError)
  console.log(options.json ? jsonText(report) : describe(report))
  if (report.good === null) throw new OperatorError('The token could not be verified.')
  return report.good
}

async function examine(token: string, options: Options): Promise<Report> {
  const decoded = decodeToken(token)
  const { issuer = usualIssuer(decoded), audience, client: id } = options
  const client =
    id === undefined ? undefined : await knownClient({ ...options, client: id }, issuer)
  const { header = null, claims = null } = decoded ?? {}
  try {
    const verified = await verify(token, decoded, { issuer, audience, client })
    const finding = client
      ? `${issuer} issued it, and says that it is active.`
      : `${issuer} signed it, and it has not expired. To check for revocation, give --client.`
    const reason = isBound(token) ? `${finding} An API needs a DPoP proof with it.` : finding
    return { good: true, error: null, reason, header, claims: verified }
  } catch (error) {
    if (!(error instanceof VerificationError)) throw error
    const good = error.code === 'provider_unavailable' ? null : false
    return { good, error: error.code, reason: error.message, header, claims }
  }
}

// Anybody can sign a token that names their own issuer, so it may choose only among those of `dev`.
function usualIssuer(decoded: DecodedJwt | undefined): string {
  const named = decoded?.claims.iss
  const isOfDev =
    typeof named === 'string' && named.replace(/\/oauth2\/[\w-]+$/, '') === localOrigin()
  return isOfDev ? named : localIssuer()
}

function describe({ good, error, reason, header, claims }: Report): string {
  const refusal = `${good === null ? 'Not verified' : 'Not good'} (${error})`
  const verdict = good ? paint(['bold', 'green'], 'Good') : paint(['bold', 'red'], refusal)
  const blocks = [
    header && describeMembers('Header', header),
    claims && describeMembers('Claims', claims),
    `${verdict}: ${printable(reason)}`,
  ]
  return blocks.filter(Boolean).join('\n\n')
}

function describeMembers(title: string, members: Record<string, unknown>): string {
  const rows = Object.entries(members).map(([name, value]) => {
    const date = dateOfClaim(name, value)
    return printable(`  ${name.padEnd(18)} ${JSON.stringify(value)}${date ? ` (${date})` : ''}`)
  })
  return [paint('bold', title), ...rows].join('\n')
}
