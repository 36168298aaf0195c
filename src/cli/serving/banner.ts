import type { Config } from '../../config/config.ts'
import { DEMO_FLOWS } from '../../config/demo.ts'
import { DEBUGGER_PATHS } from '../../debugger/paths.ts'
import { paint } from '../../logging/readable-logger.ts'
import { PATHS } from '../../pages/paths.ts'
import { isBuiltInScope } from '../../registry/scopes.ts'
import { DEFAULT_SERVER_ID } from '../../registry/servers.ts'
import { printable } from '../../text/quote.ts'
import { shellPath, trustInstructions } from '../tls/trust.ts'

const MOST_LISTED = 8

/** What a newcomer needs for a first token. Secrets are shown only when they are the demo's. */
export function banner(url: string, config: Config | undefined, authorityFile?: string): string {
  const custom = config?.data.authorizationServers.map(({ id }) => id) ?? []
  const others = custom
    .filter((id) => id !== DEFAULT_SERVER_ID)
    .map((id) => [`${url}/oauth2/${id}`])
  const sections = [
    `${paint('bold', 'Grantor is running')} with ${printable(config?.name ?? 'the stored data')}.`,
    section('Token debugger', [[`${url}/`]]),
    section('Admin console', [[url + PATHS.console]]),
    section('Outbox, where messages to users go', [[url + DEBUGGER_PATHS.outbox]]),
    section('Issuer', [[`${url}/oauth2/${DEFAULT_SERVER_ID}`]]),
    section('Other issuers', [[`${url} (the org server)`], ...others]),
    config && section('Users', userRows(config)),
    config?.settings.demo && section('Second factor', totpRows(url, config, authorityFile)),
    config && section('Clients', clientRows(config)),
    config?.settings.demo && section('Clients for other flows', [otherFlows()]),
    config && tokenSection(url, config, authorityFile),
    authorityFile &&
      section('Trust the local certificate authority', trustInstructions(authorityFile)),
    config?.settings.demo && 'Run `grantor init` to write a grantor.yaml of your own.',
  ]
  return `\n${sections.filter(Boolean).join('\n\n')}\n\n`
}

function userRows({ data, settings }: Config): string[][] {
  return data.users.map(({ login, password, groups, admin }) => [
    login,
    settings.demo ? `password ${password}` : '',
    groups.length > 0 ? `in ${groups.join(', ')}` : '',
    admin ? 'administrator' : '',
  ])
}

function totpRows(url: string, { data }: Config, authorityFile?: string): string[][] {
  const user = data.users.find(({ totpSecret }) => totpSecret)
  if (!user) return []
  const order = JSON.stringify({ user: user.login })
  return [
    [`${user.login} has the TOTP key ${user.totpSecret}`],
    [`For a code: ${curl(authorityFile)} ${url}/dev/controls/totp-for -d '${order}'`],
  ]
}

function clientRows({ data, settings }: Config): string[][] {
  const listed = data.clients.filter(({ id }) => !(settings.demo && DEMO_FLOWS.has(id)))
  return listed.flatMap(({ id, type, secret, redirectUris: [uri] }) => {
    const details = [settings.demo && secret && `secret ${secret}`, uri && `redirect URI ${uri}`]
    const [first = '', ...more] = details.filter((detail) => typeof detail === 'string')
    return [[id, type, first], ...more.map((detail) => ['', '', detail])]
  })
}

function otherFlows(): string[] {
  return [...DEMO_FLOWS].map(([id, flows]) => `${id} (${flows})`)
}

function tokenSection(
  url: string,
  { data, settings }: Config,
  authorityFile?: string,
): string | undefined {
  const client = data.clients.find(({ status, authMethod, grantTypes, dpop }) => {
    const takesBasic = authMethod === undefined || authMethod === 'client_secret_basic'
    return status === 'active' && takesBasic && !dpop && grantTypes.includes('client_credentials')
  })
  const server = data.authorizationServers.find(({ id }) => id === DEFAULT_SERVER_ID)
  const scope = server?.scopes.find(
    ({ name, consent }) => consent !== 'required' && !isBuiltInScope(name),
  )
  if (!client || !scope) return undefined

  const secret = settings.demo ? client.secret : '"$CLIENT_SECRET"'
  const fields = `-d grant_type=client_credentials -d scope=${percentEncoded(scope.name)}`
  const endpoint = `${url}/oauth2/${DEFAULT_SERVER_ID}/v1/token`
  return section('Get a token', [
    [`${curl(authorityFile)} -u ${percentEncoded(client.id)}:${secret} ${fields} ${endpoint}`],
  ])
}

function curl(authorityFile?: string): string {
  return authorityFile ? `curl --cacert ${shellPath(authorityFile)}` : 'curl'
}

// Percent-encoding means the same to the server, and nothing to a shell.
function percentEncoded(text: string): string {
  return text.replaceAll(/[^\w.:@-]/g, (character) => `%${character.charCodeAt(0).toString(16)}`)
}

function section(title: string, rows: string[][]): string | undefined {
  if (rows.length === 0) return undefined
  const shown = rows.slice(0, MOST_LISTED).map((row) => row.map(printable))
  const widthOf = (column: number) => Math.max(...shown.map((row) => row[column]?.length ?? 0))
  const lines = shown.map((row) =>
    row.map((cell, column) => cell.padEnd(widthOf(column))).join('  '),
  )
  if (rows.length > shown.length) lines.push('…')
  return [paint('bold', title), ...lines.map((line) => `  ${line.trimEnd()}`)].join('\n')
}
