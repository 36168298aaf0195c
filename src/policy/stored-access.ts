import { EVERYONE } from '../directory/groups.ts'
import { prepared } from '../store/prepared.ts'

/** All that a new grant rests on, past every cache, in one query. No row: the user is gone. */
export const storedAccess = prepared((tx, of: { userId: string; clientId: string }) => {
  const ownGroups = tx
    .selectFrom('group_members')
    .select('group_id')
    .where('user_id', '=', of.userId)
  const assignment = tx
    .selectFrom('assignments')
    .select('assignee_id')
    .where('client_id', '=', of.clientId)
    .limit(1)
  const direct = assignment.where('assignee_id', 'in', [EVERYONE.id, of.userId])
  const byGroup = assignment.where('assignee_id', 'in', ownGroups)
  const epoch = tx.selectFrom('clients').select('epoch').where('id', '=', of.clientId)

  return tx
    .selectFrom('users')
    .select(['status', 'password_changed_at as passwordChangedAt', epoch.as('clientEpoch')])
    .select(({ fn }) => fn.coalesce(direct, byGroup).as('assigneeId'))
    .where('id', '=', of.userId)
})
