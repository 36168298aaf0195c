import { sql } from 'kysely'
import type { Queries, Tables } from '../store/tables.ts'

type Status = Tables['users']['status']

/** A user is activated when they leave these. */
const NOT_ACTIVATED: Status[] = ['STAGED', 'PROVISIONED', 'DEPROVISIONED']

/** For a new row. As at Okta, a staged user has had no change of status yet. */
export function firstStatusColumns(status: Status, now: number) {
  return {
    status,
    activated_at: NOT_ACTIVATED.includes(status) ? null : now,
    status_changed_at: status === 'STAGED' ? null : now,
  }
}

/** For an update. The times move only if the stored status differs. */
export function statusColumns(status: Status, now: number) {
  const activatedAt = sql<number | null>`case when users.status in (${sql.join(NOT_ACTIVATED)})
    then ${now} else users.activated_at end`
  return {
    status,
    activated_at: NOT_ACTIVATED.includes(status) ? undefined : activatedAt,
    status_changed_at: sql<number | null>`case when users.status = ${status}
      then users.status_changed_at else ${now} end`,
  }
}

export async function noteLogin(tx: Queries, id: string, at: number): Promise<void> {
  await tx
    .updateTable('users')
    .set({ last_login_at: at })
    .where('id', '=', id)
    .where((row) => row.or([row('last_login_at', 'is', null), row('last_login_at', '<', at)]))
    .execute()
}
