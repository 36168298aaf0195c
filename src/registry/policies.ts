import { DAY, HOUR } from '../time/clock.ts'

/** What is inactive is kept, and has no effect. */
export type Status = 'active' | 'inactive'

/** A user, group or hook that a rule points to. The id decides; the name is for explanations. */
export interface Reference {
  id: string
  name: string
}

export interface Lifetimes {
  accessTokenLifetime: number
  /** From the first refresh token of a family to the end of the last. `null` is unlimited. */
  refreshTokenLifetime: number | null
  refreshTokenIdleTimeout: number
}

/** A condition that is left out holds for every request. An empty list names nothing. */
export interface Rule extends Lifetimes {
  id: string
  name: string
  status: Status
  grantTypes?: string[]
  scopes?: string[]
  users?: Reference[]
  groups?: Reference[]
  excludeUsers?: Reference[]
  excludeGroups?: Reference[]
  hook?: Reference
}

export interface Policy {
  id: string
  name: string
  description?: string
  status: Status
  clients?: string[]
  rules: Rule[]
}

/** No rule or hook can make a JWT live longer, so records that back one are kept this long. */
export const MAX_TOKEN_LIFETIME = DAY

export const DEFAULT_LIFETIMES = {
  accessTokenLifetime: HOUR,
  refreshTokenLifetime: null,
  refreshTokenIdleTimeout: 7 * DAY,
} satisfies Lifetimes
