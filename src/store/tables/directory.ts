import type { Generated } from 'kysely'
import type { Managed, ManagedBy } from './columns.ts'

export interface DirectoryTables {
  users: Managed & {
    id: string
    login: string
    login_key: string
    /** The part before the `@`. */
    short_login_key: string
    status:
      | 'STAGED'
      | 'PROVISIONED'
      | 'ACTIVE'
      | 'RECOVERY'
      | 'PASSWORD_EXPIRED'
      | 'SUSPENDED'
      | 'DEPROVISIONED'
    profile: string
    email_verified: number
    /** In one of the forms of `secrets/stored-passwords.ts`. */
    password_hash: string | null
    /** The password that the config file last set, to tell whether the file has changed it. */
    configured_password_hash: string | null
    password_changed_at: number | null
    is_admin: Generated<number>
    /** These three serve searches, and are empty where the profile lacks the attribute. */
    email_key: string
    first_name_key: string
    last_name_key: string
    activated_at: number | null
    status_changed_at: number | null
    last_login_at: number | null
  }
  groups: Managed & {
    id: string
    name: string
    name_key: string
    description: string | null
    /** The API made it, described it or gave it a member, so no config file deletes it. */
    used_by_api: number
    members_changed_at: number
  }
  factors: {
    id: string
    user_id: string
    type: 'passkey' | 'totp' | 'push' | 'email' | 'phone' | 'recovery'
    lookup_key: string
    label: string
    sealed_secret: string
    counter: number
    managed_by: ManagedBy
    created_at: number
    last_used_at: number | null
  }
  identity_links: {
    issuer: string
    subject: string
    user_id: string
    made_user: number
    created_at: number
  }
  push_prompts: {
    id: string
    user_id: string
    number: string
    details: string
    status: 'pending' | 'approved' | 'denied'
    expires_at: number
  }
  group_members: { user_id: string; group_id: string }
}
