import { keyOperations } from './keys.ts'
import { linkedUserOperations } from './linked-users.ts'
import { mappingOperations } from './mappings.ts'
import { providerOperations } from './providers.ts'

export const identityProviderOperations = [
  ...providerOperations,
  ...keyOperations,
  ...linkedUserOperations,
  ...mappingOperations,
]
