import type { Operation } from './api/operation.ts'
import { apiTokenOperations } from './api-tokens.ts'

/** Everything that the management API implements. */
export const OPERATIONS: Operation[] = [...apiTokenOperations]
