import { demand, isRecord, isText, SCOPE } from '../../client/checks.ts'
import { demandKnownOptions, parseUrl } from '../misuse.ts'

const WELL_KNOWN = '/.well-known/oauth-protected-resource'
export interface MetadataOptions {
  /** The URL at which callers reach this API. The default is the first `audience`. */
  resource?: string
  /** For people to read. */
  name?: string
  /** What a client should ask for. An MCP client asks for all of them. */
  scopes?: readonly string[]
}

const NAMES: (keyof MetadataOptions)[] = ['resource', 'name', 'scopes']

export function readMetadataOptions(options: MetadataOptions, audiences: string[]) {
  demand(isRecord(options), 'metadata must be an object, such as { scopes }.')
  demandKnownOptions(options, NAMES)
  const { resource = audiences[0], name, scopes }: MetadataOptions = options
  const { origin, pathname } = parseUrl('metadata.resource, or else the audience,', resource)
  demand(name === undefined || isText(name), 'metadata.name must be a string.')
  demand(
    scopes === undefined ||
      (Array.isArray(scopes) && scopes.every((scope) => isText(scope) && SCOPE.test(scope))),
    'metadata.scopes must be a list of scopes, each without spaces.',
  )
  // RFC 9728 §3.1: the well-known part goes between the host and the path.
  const path = WELL_KNOWN + (pathname === '/' ? '' : pathname)
  return { resource, name, scopes, path, url: origin + path }
}
