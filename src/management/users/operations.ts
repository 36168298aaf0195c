import { connectionOperations } from './connections.ts'
import { createUserOperation } from './create.ts'
import { grantOperations } from './grants.ts'
import { listUsersOperation } from './list.ts'
import { getUserOperation } from './read.ts'
import { roleOperations } from './roles.ts'
import { schemaOperations } from './schema.ts'
import { sessionOperations } from './sessions.ts'
import { tokenClientOperations } from './token-clients.ts'
import { tokenOperations } from './tokens.ts'
import { updateOperations } from './update.ts'

export const userOperations = [
  listUsersOperation,
  createUserOperation,
  getUserOperation,
  ...updateOperations,
  ...roleOperations,
  ...connectionOperations,
  ...grantOperations,
  ...tokenClientOperations,
  ...tokenOperations,
  ...sessionOperations,
  ...schemaOperations,
]
