import { z } from 'zod'
import { linkedIssuersOf } from '../directory/links.ts'
import type { User } from '../directory/users.ts'
import type { Client } from '../registry/clients.ts'
import { activeProviders } from '../registry/identity-providers.ts'
import type { Services } from '../server/services.ts'
import type { Proof } from '../signin/proofs.ts'
import { rehearse } from '../signin/rehearsal.ts'
import { type Authentication, finished, unmetRequirements } from '../signin/sign-in-state.ts'
import { ACR_VALUES } from '../signin/steps.ts'

/** A request may hold values that we don't know. In a test, one is a typing mistake. */
export const acrSchema = z.enum(ACR_VALUES).optional()

/** As if the user had just signed in, with whichever factor they were asked for. */
export async function assumeSignIn(
  services: Services,
  { user, client, acr }: { user: User; client?: Client; acr?: string },
): Promise<Authentication> {
  const { standings, signIns } = services
  const demand = { acrValues: acr === undefined ? undefined : [acr] }
  const { proofs } = rehearse(
    await firstProofOf(services, user),
    await standings.of(user, client),
    demand,
  )
  const requireCurrent = async () => {}
  const state = await signIns.begin('grant', { user, client, proofs, demand, requireCurrent })
  if (state.step.next === 'done' && state.step.isUnmet) throw unmetRequirements(user)
  return finished(state)
}

/** A password, unless a provider takes its place. */
async function firstProofOf(
  { queries, identityProviders, clock }: Services,
  user: User,
): Promise<Proof> {
  const issuers = user.hasPassword ? [] : await linkedIssuersOf(queries, user.id)
  const provider = (await activeProviders(identityProviders)).find(({ issuer }) =>
    issuers.includes(issuer),
  )
  const at = clock.now()
  return provider ? { method: 'provider', providerId: provider.id, at } : { method: 'password', at }
}
