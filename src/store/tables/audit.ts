import type { Generated } from 'kysely'

export interface AuditTables {
  audit_events: {
    sequence: Generated<number>
    uuid: string
    published: number
    event_type: string
    outcome: string
    anonymous: number
    request_id: string
    client_id: string | null
    user_id: string | null
    body: string
  }
  activity: {
    id: string
    hour: number
    kind: 'sign-in' | 'token' | 'refusal'
    total: number
    expires_at: number
  }
}
