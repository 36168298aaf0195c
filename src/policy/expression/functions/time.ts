import { define, type FunctionTable } from './definition.ts'

// Formatting a date takes about as long as this many ordinary steps.
const STEPS_TO_FORMAT = 10

export const TIME_FUNCTIONS: FunctionTable = {
  'Time.now': define([], (_, { context, budget }) => {
    budget.spend(STEPS_TO_FORMAT)
    return new Date(context.now).toISOString()
  }),
}
