import type { Parameters } from '../http/parameters.ts'
import { Refusal } from '../http/refusal.ts'
import type { AuthorizationServer } from '../registry/servers.ts'
import { list, quote } from '../text/quote.ts'

/** What `resource` names (RFC 8707 §2), as the server spells it. One that lists none ignores it. */
export function requestedResources(
  server: AuthorizationServer,
  parameters: Parameters,
): string[] | undefined {
  const sent = parameters.all('resource')
  if (!server.resources || sent.length === 0) return undefined
  return [...new Set(sent.map((resource) => requireListed(server, resource)))]
}

/**
 * The `aud` of an access token. A token request may choose among the resources of its grant, and
 * the grant keeps them all (RFC 8707 §2.2).
 */
export function audiencesFor(
  server: AuthorizationServer,
  grant: { resources?: string[] } | undefined,
  requested: string[] | undefined,
): string[] {
  if (!grant) return requested ?? [server.audience]
  const granted = (grant.resources ?? [server.audience]).filter((resource) =>
    audiencesOf(server).includes(resource),
  )
  if (granted.length === 0) {
    throw new Refusal('invalid_grant', 'The resources of this grant are no longer served.', {
      cause: `The server ${server.id} no longer lists ${list(grant.resources ?? [])}.`,
    })
  }
  const wider = requested?.find((resource) => !granted.includes(resource))
  if (wider === undefined) return requested ?? granted
  throw new Refusal('invalid_target', "The 'resource' was not granted at sign-in.", {
    cause: `The resource ${quote(wider)} is not among the granted ${list(granted)}.`,
    fix: 'Name it in the authorization request too.',
  })
}

/** RFC 7519 §4.1.3. Some APIs can't read a list, so only several make one. */
export function audienceClaim(audiences: string[]): string | string[] {
  const [first, second] = audiences
  return first !== undefined && second === undefined ? first : audiences
}

function audiencesOf({ audience, resources = [] }: AuthorizationServer): string[] {
  return [...resources, audience]
}

function requireListed(server: AuthorizationServer, sent: string): string {
  // Clients that parse the URL add a slash to a bare origin, and put its host in lower case.
  const normal = (resource: string) => URL.parse(resource)?.href ?? resource
  const known = audiencesOf(server)
  const listed = known.includes(sent) ? sent : known.find((one) => normal(one) === normal(sent))
  if (listed !== undefined) return listed
  throw new Refusal('invalid_target', "This server issues no tokens for that 'resource'.", {
    cause: `The resource ${quote(sent)} is not one of ${list(known)}.`,
    fix: `Correct it, or add it to \`resources\` of the server ${server.id}.`,
  })
}
