import { userParty } from '../audit/event.ts'
import { refusalEvent } from '../audit/refusals.ts'
import { findLink } from '../directory/links.ts'
import { findUser, findUserByLogin, type User } from '../directory/users.ts'
import { notFound } from '../http/errors.ts'
import { jsonOf, requireText, sendOktaError, validationFailed } from '../http/okta-api.ts'
import type { Route } from '../http/routes.ts'
import { GLOBAL_REVOCATION_PATH } from '../oauth/endpoints/discovery.ts'
import { mayVouchFor } from '../policy/vouching.ts'
import { endAccess } from '../provisioning/users/users.ts'
import { UNIVERSAL_LOGOUT_SCOPE } from '../registry/scopes.ts'
import { isJsonObject, type JsonObject } from '../store/json.ts'
import { identifyCaller, requireScope } from './caller.ts'
import type { ManagementServices } from './services.ts'

const EVENT = 'user.authentication.universal_logout'

/** Ends every session and token of one user, at every server, and tells their apps. */
export function globalRevocationRoute(services: ManagementServices): Route {
  return {
    paths: [GLOBAL_REVOCATION_PATH],
    methods: ['POST'],
    counted: 'by-credentials',

    refuse(reply, refusal) {
      const { trace } = reply.request
      const event = refusalEvent(EVENT, refusal, trace, { actedBy: 'client' })
      services.audit.enqueue(event, trace.origin)
      return sendOktaError(reply, refusal)
    },

    async handle(request, reply) {
      const caller = await identifyCaller(request, services)
      requireScope(caller, UNIVERSAL_LOGOUT_SCOPE)
      const { sub_id: subject } = jsonOf(request)
      if (!isJsonObject(subject)) throw validationFailed('sub_id', 'The field must be an object.')
      const user = await findSubject(subject, services)
      if (!user) throw notFound('sub_id (User)', { cause: 'The sub_id names no user.' })
      request.trace.user = user

      await services.provisioning.edit(
        { actor: caller.party, origin: request.trace.origin },
        'api',
        async (edit) => {
          await endAccess(edit, user, 'all tokens of its user were revoked')
          edit.record({ type: EVENT, targets: [userParty(user)] })
        },
      )
      return reply.status(204).send()
    },
  }
}

/** RFC 9493 §3.2 */
async function findSubject(
  subject: JsonObject,
  services: ManagementServices,
): Promise<User | undefined> {
  const { queries, servers, identityProviders } = services
  if (subject.format === 'opaque') return findUser(queries, requireText(subject, 'id'))
  if (subject.format !== 'iss_sub') throw validationFailed('format', 'Must be opaque or iss_sub.')

  const [iss, sub] = [requireText(subject, 'iss'), requireText(subject, 'sub')]
  if ((await servers.all()).some(({ issuer }) => issuer === iss)) return findUser(queries, sub)
  const provider = (await identityProviders.all()).find(({ issuer }) => issuer === iss)
  if (provider?.type !== 'saml') {
    return (await findLink(queries, { issuer: iss, subject: sub }))?.user
  }
  return mayVouchFor(provider, sub) ? findUserByLogin(queries, sub) : undefined
}
