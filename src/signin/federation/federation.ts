import { findLink } from '../../directory/links.ts'
import { holdUser, type User } from '../../directory/users.ts'
import { Refusal } from '../../http/refusal.ts'
import type { Sender } from '../../http/senders.ts'
import { encodeFields } from '../../http/urls.ts'
import type { Outbound } from '../../outbound/outbound.ts'
import { clockSkewOf } from '../../policy/vouching.ts'
import { isActive } from '../../registry/documents.ts'
import {
  type IdentityProviders,
  type SocialProvider,
  socialProviders,
} from '../../registry/identity-providers.ts'
import { type Random, randomToken } from '../../secrets/random.ts'
import type { Vault } from '../../secrets/vault.ts'
import type { Capacity } from '../../store/capacity.ts'
import type { Queries } from '../../store/tables.ts'
import { Tickets } from '../../store/tickets.ts'
import { quote } from '../../text/quote.ts'
import { type Clock, MINUTE, toSeconds } from '../../time/clock.ts'
import type { Proof } from '../proofs.ts'
import { SignInExpired } from '../sign-in-state.ts'
import { type Identity, mapIdentity } from './identity.ts'
import { notAdmitted, providerFailed } from './refusals.ts'
import type { Secrets, Upstream } from './upstream.ts'

/** Okta's, so that what is registered with a provider needs only another host. */
export const CALLBACK_PATH = '/oauth2/v1/authorize/callback'

/** What is passed on to a provider. */
interface Wishes {
  /** In milliseconds. */
  maxAge?: number
  scopes?: string[]
  loginHint?: string
  display?: string
}

/** A browser's visit to a provider. Its `state` stands for it. */
export interface Trip extends Secrets {
  attempt: string
  providerId: string
  issuer: string
  /** A sign-in at the provider from before this time will not do. */
  notBefore?: number
}

interface Dependencies {
  capacity: Capacity
  url: string
  queries: Queries
  identityProviders: IdentityProviders
  outbound: Outbound
  vault: Vault
  clock: Clock
  random: Random
}

/** Sends browsers to providers, and turns what they bring back into proofs. */
export class Federation {
  readonly #deps: Dependencies
  readonly #trips: Tickets<Trip>
  readonly #upstreams = new WeakMap<SocialProvider, Upstream>()

  constructor(deps: Dependencies) {
    this.#deps = deps
    this.#trips = new Tickets(deps, 'trip to a provider', 15 * MINUTE)
  }

  async provider(id: string): Promise<SocialProvider> {
    const providers = await socialProviders(this.#deps.identityProviders)
    const provider = providers.find((candidate) => candidate.id === id)
    if (provider) return provider
    const known = providers.map(({ id, name }) => `${id} (${name})`).join(', ') || 'none'
    throw new Refusal('invalid_request', "The 'idp' names no identity provider.", {
      cause: `No active provider that signs browsers in has the id ${quote(id)}.`,
      fix: `Use one of these: ${known}.`,
    })
  }

  /** Returns where the browser goes. */
  async depart(
    provider: SocialProvider,
    attempt: string,
    wishes: Wishes,
    sender: Sender,
  ): Promise<string> {
    const { url, queries, clock, random } = this.#deps
    const { maxAge, scopes = [], loginHint, display } = wishes
    const trip: Trip = {
      state: randomToken(random),
      nonce: randomToken(random),
      verifier: randomToken(random),
      attempt,
      providerId: provider.id,
      issuer: provider.issuer,
      notBefore: maxAge === undefined ? undefined : clock.now() - maxAge,
    }
    const parameters = encodeFields({
      redirect_uri: url + callbackPathOf(provider),
      scope: [...new Set([...provider.scopes, ...scopes])].join(' ') || undefined,
      prompt: maxAge === 0 ? 'login' : undefined,
      max_age: maxAge === undefined ? undefined : String(toSeconds(maxAge)),
      login_hint: loginHint,
      display,
    })
    const upstream = await this.#upstreamOf(provider)
    const location = await upstream.authorizationUrl(trip, new URLSearchParams(parameters))
    await this.#trips.put(queries, trip.state, trip, { sender })
    return location
  }

  async tripOf(state: string): Promise<Trip> {
    const trip = await this.#trips.find(state)
    if (trip) return trip
    throw new SignInExpired('The state is unknown, used, or more than 15 minutes old.')
  }

  /** Call it once the browser is known to be the one that left. */
  async arrive(trip: Trip, path: string, query: URLSearchParams) {
    const { url, queries, clock } = this.#deps
    if (!(await this.#trips.spend(queries, trip.state))) {
      throw new SignInExpired('The state was used a moment ago.')
    }
    const provider = await this.provider(trip.providerId)
    if (provider.issuer !== trip.issuer) throw providerFailed(provider, 'its issuer has changed')
    // RFC 9700 §4.4.2.2
    if (path !== callbackPathOf(provider)) {
      throw providerFailed(provider, "the reply came to another provider's redirect URI")
    }

    const upstream = await this.#upstreamOf(provider)
    const { attributes, signedInAt } = await upstream.redeem(
      new URL(`${url}${path}?${query}`),
      trip,
    )
    const now = clock.now()
    const proof = proofOf(provider, signedInAt, now)
    requireRecent(provider, proof, trip)
    return { provider, proof, identity: mapIdentity(provider, attributes, now) }
  }

  /** Holds off the link's removal until `tx` ends, since that would miss this sign-in. */
  async requireCurrent(tx: Queries, provider: SocialProvider, identity: Identity, user: User) {
    await holdUser(tx, user.id)
    const isThere = isActive(await this.#deps.identityProviders.read(tx, provider.id))
    const linked = (await findLink(tx, identity))?.user
    if (!isThere || linked?.id !== user.id || linked.status !== 'ACTIVE') {
      throw notAdmitted(provider, 'The provider, the link or its user was ended a moment ago.')
    }
  }

  async #upstreamOf(provider: SocialProvider): Promise<Upstream> {
    // Loaded on first use, since many installations have no provider.
    const { Upstream } = await import('./upstream.ts')
    const upstream = this.#upstreams.get(provider) ?? new Upstream(provider, this.#deps)
    this.#upstreams.set(provider, upstream)
    return upstream
  }
}

export function callbackPathOf({ id, ownCallback }: SocialProvider): string {
  return ownCallback ? `${CALLBACK_PATH}/${id}` : CALLBACK_PATH
}

function proofOf(provider: SocialProvider, signedInAt: number | undefined, now: number): Proof {
  return {
    method: 'provider',
    providerId: provider.id,
    at: Math.floor(Math.min(signedInAt ?? now, now)),
    receivedAt: now,
    isUndated: signedInAt === undefined && !provider.assumeFresh,
    isMultiFactor: provider.satisfiesMfa,
  }
}

/** OIDC Core §3.1.3.7: a provider may ignore `max_age`, and a browser may have stripped it. */
function requireRecent(provider: SocialProvider, { at, isUndated }: Proof, { notBefore }: Trip) {
  const { name } = provider
  if (notBefore === undefined || (!isUndated && at >= notBefore - clockSkewOf(provider))) return
  const description = `This needs a recent sign-in, and ${name} did not confirm one.`
  throw new Refusal('login_required', description, {
    cause: `${quote(name)} sent ${isUndated ? 'no auth_time' : 'an auth_time that is too old'}.`,
    fix: isUndated
      ? 'To take its word as a new sign-in, set `assumeFresh: true` on it.'
      : undefined,
  })
}
