/** Applying a config file removes only what an earlier file made. */
export type ManagedBy = 'config' | 'api'

export interface Managed {
  managed_by: ManagedBy
  created_at: number
  updated_at: number
}

/** Whose share of a store a row counts against. Null in rows of older releases. */
export interface Charged {
  sender_kind: string | null
  sender_id: string | null
}
