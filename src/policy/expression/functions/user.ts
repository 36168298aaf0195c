import { Fault } from '../errors.ts'
import { define, type FunctionTable } from './definition.ts'
import { converted } from './parameters.ts'

const internalProperty = converted((value, label) => {
  if (value === 'id' || value === 'status') return value
  throw new Fault(`${label} must be "id" or "status".`)
})

export const USER_FUNCTIONS: FunctionTable = {
  'user.getInternalProperty': define(
    [internalProperty],
    ([property], { context }) => context.user?.[property] ?? null,
  ),
}
