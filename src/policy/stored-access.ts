import { selectAssignment } from '../registry/assignments.ts'
import { prepared } from '../store/prepared.ts'

/** All that a new grant rests on, past every cache, in one query. No row: the user is gone. */
export const storedAccess = prepared((tx, of: { userId: string; clientId: string }) => {
  const epoch = tx.selectFrom('clients').select('epoch').where('id', '=', of.clientId)

  return tx
    .selectFrom('users')
    .select(['status', 'password_changed_at as passwordChangedAt', epoch.as('clientEpoch')])
    .select(selectAssignment(tx, of).as('assigneeId'))
    .where('id', '=', of.userId)
})
