import { isoTime } from '../../../time/clock.ts'
import { define, type FunctionTable } from './definition.ts'

// Formatting a date takes about as long as this many ordinary steps.
const STEPS_TO_FORMAT = 10

export const TIME_FUNCTIONS: FunctionTable = {
  'Time.now': define([], (_, { context, budget }) => {
    budget.spend(STEPS_TO_FORMAT)
    return isoTime(context.now)
  }),
}
