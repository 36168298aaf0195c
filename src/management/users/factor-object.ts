import { z } from 'zod'
import { factorIdOf, oktaTypeOf } from '../../authn/okta-factors.ts'
import { verifiedEmailOf } from '../../directory/addresses.ts'
import type { FactorMethod } from '../../directory/factor-methods.ts'
import type { Factor } from '../../directory/factors.ts'
import type { User } from '../../directory/users.ts'
import { link } from '../../http/okta-api.ts'
import {
  CODE_METHODS,
  type CodeMethod,
  type Pending,
  RelayedCodes,
} from '../../signin/relayed-codes.ts'
import { isoTime } from '../../time/clock.ts'
import type { Context } from '../api/operation.ts'
import { found, links, timestamp } from '../api/shapes.ts'

/** One of Okta's factors: one that a user has, or one that waits for its first code. */
export type Enrollment =
  | { id: string; method: FactorMethod; stored: Factor }
  | { id: string; method: CodeMethod; pending: Pending }

export const factorKind = z.object({
  factorType: z.string(),
  provider: z.enum(['OKTA', 'FIDO']),
  vendorName: z.enum(['OKTA', 'FIDO']),
})

export const factorObject = factorKind.extend({
  id: z.string(),
  status: z.enum(['ACTIVE', 'PENDING_ACTIVATION']),
  created: timestamp,
  lastUpdated: timestamp,
  profile: z.record(z.string(), z.string().optional()),
  _links: links,
})

export async function enrollmentsOf(
  { services, author }: Context,
  user: User,
): Promise<Enrollment[]> {
  const offered = await services.standings.offered(user)
  const factors = await services.factors.ofUser(services.queries, user.id)
  const enrollments: Enrollment[] = factors.flatMap((stored) =>
    methodsOf(stored, offered).map((method) => {
      const id = stored.lookupKey ? stored.id : factorIdOf(user, method)
      return { id, method, stored }
    }),
  )
  const codes = new RelayedCodes(services, user, author)
  for (const method of CODE_METHODS) {
    const pending = await codes.pending(method)
    if (!pending?.isSetup || enrollments.some((one) => one.method === method)) continue
    enrollments.push({ id: factorIdOf(user, method), method, pending })
  }
  return enrollments
}

/** A phone is two of Okta's factors. Recovery codes are none. */
function methodsOf({ type }: Factor, offered: FactorMethod[]): FactorMethod[] {
  if (type !== 'phone') return type === 'recovery' ? [] : [type]
  const usable = offered.filter((method) => method === 'sms' || method === 'voice')
  return usable.length > 0 ? usable : ['sms']
}

export async function enrollmentWithId(context: Context, user: User, id: string) {
  const enrollments = await enrollmentsOf(context, user)
  return found(
    enrollments.find((one) => one.id === id),
    id,
    'UserFactor',
  )
}

export function showKind(method: FactorMethod): z.input<typeof factorKind> {
  const provider = method === 'passkey' ? 'FIDO' : 'OKTA'
  return { factorType: oktaTypeOf(method), provider, vendorName: provider }
}

export function showFactor(
  url: string,
  user: User,
  enrollment: Enrollment,
): z.input<typeof factorObject> {
  const { id, method } = enrollment
  const owner = `${url}/api/v1/users/${user.id}`
  const self = `${owner}/factors/${id}`
  const isActive = 'stored' in enrollment
  const created = isoTime(isActive ? enrollment.stored.createdAt : enrollment.pending.startedAt)
  return {
    id,
    ...showKind(method),
    status: isActive ? 'ACTIVE' : 'PENDING_ACTIVATION',
    created,
    lastUpdated: created,
    profile: profileOf(user, enrollment),
    _links: {
      self: link(self, 'GET', 'DELETE'),
      user: link(owner, 'GET'),
      activate: isActive ? undefined : link(`${self}/lifecycle/activate`, 'POST'),
      verify: isActive && isCodeMethod(method) ? link(`${self}/verify`, 'POST') : undefined,
    },
  }
}

export function isCodeMethod(method: FactorMethod): method is CodeMethod {
  return CODE_METHODS.some((one) => one === method)
}

function profileOf(user: User, enrollment: Enrollment) {
  const stored = 'stored' in enrollment ? enrollment.stored : undefined
  const recipient = 'pending' in enrollment ? enrollment.pending.challenge?.recipient : undefined
  switch (enrollment.method) {
    case 'email':
      return { email: verifiedEmailOf(user) }
    case 'sms':
    case 'voice':
      return { phoneNumber: stored?.secret ?? recipient }
    case 'passkey':
      return { credentialId: stored?.lookupKey, authenticatorName: stored?.label }
    default:
      return { credentialId: user.login, name: stored?.label || undefined }
  }
}
