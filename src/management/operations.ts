import type { Operation } from './api/operation.ts'
import { apiTokenOperations } from './api-tokens.ts'
import { applicationOperations } from './apps/operations.ts'
import { clientOperations } from './clients/operations.ts'
import { groupOperations } from './groups/operations.ts'
import { identityProviderOperations } from './idps/operations.ts'
import { inlineHookOperations } from './inline-hooks/operations.ts'
import { logOperations } from './logs.ts'
import { serverOperations } from './servers/operations.ts'
import { signingKeyOperations } from './signing-keys.ts'
import { trustedOriginOperations } from './trusted-origins.ts'
import { credentialOperations } from './users/credentials.ts'
import { factorSetupOperations } from './users/factor-setup.ts'
import { factorOperations } from './users/factors.ts'
import { lifecycleOperations } from './users/lifecycle.ts'
import { userOperations } from './users/operations.ts'

/** Everything that the management API implements. */
export const OPERATIONS: Operation[] = [
  ...apiTokenOperations,
  ...applicationOperations,
  ...clientOperations,
  ...serverOperations,
  ...signingKeyOperations,
  ...identityProviderOperations,
  ...inlineHookOperations,
  ...trustedOriginOperations,
  ...logOperations,
  ...userOperations,
  ...groupOperations,
  ...lifecycleOperations,
  ...credentialOperations,
  ...factorOperations,
  ...factorSetupOperations,
]
