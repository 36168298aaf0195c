import { notFound } from '../http/errors.ts'
import type { AuthorizationServer, Servers } from '../registry/servers.ts'
import { list, quote } from '../text/quote.ts'
import { didYouMean } from '../text/spelling.ts'

/** The custom server of that id, or the org server when a path names none. */
export async function requireServer(
  servers: Servers,
  customId: string | undefined,
): Promise<AuthorizationServer> {
  const server = customId === undefined ? servers.org : await servers.findCustom(customId)
  if (server) return server

  const id = customId ?? ''
  const ids = (await servers.all()).filter((other) => !other.isOrg).map((other) => other.id)
  throw notFound(`${id} (AuthorizationServer)`, {
    cause: `There is no authorization server ${quote(id)}, or it is inactive.${didYouMean(id, ids)}`,
    fix: `Use an issuer that ends in /oauth2/ and one of ${list(ids.slice(0, 10))}.`,
  })
}
