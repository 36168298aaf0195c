import { createUserOperation } from './create.ts'
import { getUserOperation } from './read.ts'

export const userOperations = [createUserOperation, getUserOperation]
