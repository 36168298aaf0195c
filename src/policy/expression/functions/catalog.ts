import { didYouMean } from '../../../text/spelling.ts'
import { Fault } from '../errors.ts'
import { ARRAY_FUNCTIONS } from './arrays.ts'
import { CONVERSION_FUNCTIONS } from './conversions.ts'
import type { FunctionDefinition } from './definition.ts'
import { GROUP_FUNCTIONS } from './groups.ts'
import { STRING_FUNCTIONS } from './strings.ts'
import { TIME_FUNCTIONS } from './time.ts'
import { USER_FUNCTIONS } from './user.ts'

/** Everything an expression can call. */
const FUNCTIONS = new Map(
  Object.entries({
    ...STRING_FUNCTIONS,
    ...ARRAY_FUNCTIONS,
    ...CONVERSION_FUNCTIONS,
    ...GROUP_FUNCTIONS,
    ...USER_FUNCTIONS,
    ...TIME_FUNCTIONS,
  }),
)

export function findFunction(name: string, argumentCount: number): FunctionDefinition {
  const definition = FUNCTIONS.get(name)
  if (!definition) {
    const what = name.startsWith('.') ? `method "${lastWord(name)}"` : `function "${name}"`
    throw new Fault(`Unknown ${what}.${suggestFunction(name)}`)
  }
  if (!acceptsCount(definition, argumentCount)) {
    throw new Fault(`${name} takes ${describeCount(definition)}, not ${argumentCount}.`)
  }
  return definition
}

function suggestFunction(name: string): string {
  const names = [...FUNCTIONS.keys()]
  // The right word under the wrong prefix, as in `user.email.toLowerCase()`, is far by spelling.
  const namesakes = names.filter((known) => lastWord(known) === lastWord(name))
  if (namesakes.length === 0) return didYouMean(name, names)
  return didYouMean(name, namesakes) || ` Did you mean "${namesakes[0]}"?`
}

function lastWord(name: string): string {
  return name.slice(name.lastIndexOf('.') + 1)
}

function acceptsCount({ required, repeatsBy }: FunctionDefinition, count: number): boolean {
  if (repeatsBy === 0) return count === required
  return count >= required && (count - required) % repeatsBy === 0
}

function describeCount({ required, repeatsBy }: FunctionDefinition): string {
  const count = required === 1 ? '1 argument' : `${required} arguments`
  if (repeatsBy === 0) return count
  return repeatsBy === 1 ? `at least ${count}` : `${count} and then sets of ${repeatsBy}`
}
