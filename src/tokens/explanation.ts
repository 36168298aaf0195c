import type { FactorMethod } from '../directory/factor-methods.ts'
import { Refusal } from '../http/refusal.ts'
import {
  type AccessControl,
  type AccessRequest,
  type Admission,
  PolicyRefusal,
} from '../policy/access.ts'
import { requireEarlierConsent, reviewConsent } from '../policy/consents.ts'
import type { PolicyStep } from '../policy/decision.ts'
import { idFromNames } from '../secrets/ids.ts'
import { summarizeProofs } from '../signin/proofs.ts'
import { rehearse } from '../signin/rehearsal.ts'
import { cannotSignIn } from '../signin/sign-in-state.ts'
import type { Standings } from '../signin/standings.ts'
import type { JsonObject } from '../store/json.ts'
import type { Queries } from '../store/tables.ts'
import { type Clock, toSeconds } from '../time/clock.ts'
import type { SignIn } from './claims/token-shapes.ts'
import type { Drafter } from './drafts.ts'

interface Allowed {
  allowed: true
  policies: PolicyStep[]
  policy: string
  rule: string
  scopes: string[]
  /** In seconds. `null`: that token is not issued. */
  lifetimes: {
    accessToken: number
    idToken: number | null
    refreshToken: { absolute: number | 'unlimited'; idle: number } | null
  }
  /** What would follow the password on the sign-in page. `null`: this request has no such page. */
  secondFactor: { step: 'none' | 'ask' | 'enroll'; methods: FactorMethod[] } | null
  /** The scopes that the user would be asked about first. */
  consent: string[]
  /** The hook that would be called. It is not, so the claims are those that it would get. */
  hook: string | null
  claims: { accessToken: JsonObject; idToken: JsonObject | null; userinfo: JsonObject | null }
  /** Why userinfo would fail, though the tokens are issued. */
  userinfoFailure: string | null
}

interface Refused {
  allowed: false
  policies: PolicyStep[]
  error: string
  cause: string
  fix: string | null
}

export type Explanation = Allowed | Refused

/** A request that the policy has admitted, with the scopes that it gave. */
export type Question = AccessRequest & { scopes: string[] }
export type Foresight = Pick<SignIn, 'amr' | 'providerId'>

interface Dependencies {
  queries: Queries
  access: AccessControl
  standings: Standings
  drafter: Drafter
  clock: Clock
}

/** Takes a request along the road to a token, and stops before anything is signed or stored. */
export async function explain(
  deps: Dependencies,
  request: AccessRequest,
  foresee?: (question: Question) => Promise<Foresight>,
): Promise<Explanation> {
  let policies: PolicyStep[] = []
  try {
    const admission = await deps.access.admit(request)
    policies = admission.steps
    const foreseen = await foresee?.({ ...request, scopes: admission.scopes })
    const { user } = request
    if (foreseen && user) {
      await requireEarlierConsent(deps.queries, { ...request, user }, admission.scopes)
    }
    const onPages = foreseen ? undefined : await foreseePages(deps, request)
    const issued = await outcome(deps, request, admission, foreseen ?? onPages?.signIn)
    return { allowed: true, policies, ...issued, secondFactor: onPages?.secondFactor ?? null }
  } catch (error) {
    if (!(error instanceof Refusal)) throw error
    if (error instanceof PolicyRefusal) policies = error.steps
    const { cause, fix = null } = error.diagnosis
    return { allowed: false, policies, error: error.code, cause, fix }
  }
}

async function foreseePages(
  { standings, clock }: Dependencies,
  { user, client, grantType }: AccessRequest,
): Promise<{ signIn: Foresight; secondFactor: Allowed['secondFactor'] } | undefined> {
  if (!user) return undefined
  const password = { method: 'password', at: clock.now() } as const
  const { proofs, second, last } = rehearse(password, await standings.of(user, client), {})
  const signIn = { amr: summarizeProofs(proofs).amr }
  // A refresh asks nothing, and repeats what the sign-in showed.
  if (grantType === 'refresh_token') return { signIn, secondFactor: null }
  if (last.next === 'refuse') throw cannotSignIn(last.cause)
  if (!('methods' in second)) return { signIn, secondFactor: { step: 'none', methods: [] } }
  const step = second.next === 'enroll' ? 'enroll' : 'ask'
  return { signIn, secondFactor: { step, methods: second.methods } }
}

async function outcome(
  { queries, drafter, clock }: Dependencies,
  { server, client, user, grantType }: AccessRequest,
  admission: Admission,
  signIn: Foresight | undefined,
) {
  const { policy, rule } = admission
  const consent = user && (await reviewConsent(queries, { server, client, user }, admission.scopes))
  const scopes = consent?.scopes ?? admission.scopes
  const grant = user &&
    signIn && { id: idFromNames('grant'), user, ...signIn, signedInAt: clock.now() }
  const withRefreshToken = grantType === 'refresh_token' || scopes.includes('offline_access')

  const caller = { server, client }
  const drafts = await drafter.tokens(
    { ...caller, grant, withRefreshToken },
    { ...admission, scopes },
  )
  const userinfo = grant && drafts.id && (await attempt(drafter.userinfo(caller, grant, scopes)))
  const refreshToken = {
    absolute: rule.refreshTokenLifetime
      ? toSeconds(rule.refreshTokenLifetime)
      : ('unlimited' as const),
    idle: toSeconds(rule.refreshTokenIdleTimeout),
  }
  return {
    policy: policy.name,
    rule: rule.name,
    scopes,
    lifetimes: {
      accessToken: toSeconds(drafts.access.lifetime),
      idToken: drafts.id ? toSeconds(drafts.id.lifetime) : null,
      refreshToken: withRefreshToken ? refreshToken : null,
    },
    consent: consent?.toAsk.map((scope) => scope.name) ?? [],
    hook: rule.hook?.name ?? null,
    claims: {
      accessToken: drafts.access.claims,
      idToken: drafts.id?.claims ?? null,
      userinfo: userinfo?.claims ?? null,
    },
    userinfoFailure: userinfo?.failure ?? null,
  }
}

// A claim that only userinfo has is not evaluated for a token, so its failure refuses none.
async function attempt(
  userinfo: Promise<JsonObject>,
): Promise<{ claims?: JsonObject; failure?: string }> {
  try {
    return { claims: await userinfo }
  } catch (error) {
    if (!(error instanceof Refusal)) throw error
    return { failure: error.diagnosis.cause }
  }
}
