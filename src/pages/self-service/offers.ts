import { EVERYONE, findGroup } from '../../directory/groups.ts'
import { isAssigned } from '../../registry/assignments.ts'
import type { Attempt } from '../../signin/attempts.ts'
import type { PageServices } from '../services.ts'

/** Which links the sign-in page shows: only those that can lead the person on. */
export async function selfServiceOffers({ request }: Attempt, services: PageServices) {
  const { passwordResets, registrations } = services
  return {
    offersReset: await passwordResets.isOffered(),
    offersRegistration:
      (await registrations.isOffered()) && (await takesNewUser(request, services)),
  }
}

async function takesNewUser(request: Attempt['request'], { queries, installation }: PageServices) {
  if ('ownPage' in request) return !request.isFresh
  if (request.expectedUserId !== undefined) return false
  const names = (await installation.settings()).registration.groups
  const joined = await Promise.all(names.map((name) => findGroup(queries, name)))
  const groups = [EVERYONE, ...joined.filter((group) => group !== undefined)]
  return isAssigned(queries, request.clientId, { id: '', groups })
}
