export interface GroupFilter {
  type: 'matches' | 'startsWith' | 'equals' | 'contains'
  value: string
  /** More matching groups than this fail the request. */
  limit: number
}

/** Where a claim's value comes from. */
export type ClaimSource = { expression: string } | { groups: GroupFilter }

export interface Claim {
  name: string
  token: 'access' | 'id'
  source: ClaimSource
  /** One of these must be granted. Empty: always. */
  scopes: string[]
  /** When false, an ID claim is left to userinfo. */
  alwaysInclude: boolean
}
