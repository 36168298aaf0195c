import type { Operation } from './api/operation.ts'
import { apiTokenOperations } from './api-tokens.ts'
import { credentialOperations } from './users/credentials.ts'
import { factorSetupOperations } from './users/factor-setup.ts'
import { factorOperations } from './users/factors.ts'
import { lifecycleOperations } from './users/lifecycle.ts'

/** Everything that the management API implements. */
export const OPERATIONS: Operation[] = [
  ...apiTokenOperations,
  ...lifecycleOperations,
  ...credentialOperations,
  ...factorOperations,
  ...factorSetupOperations,
]
