import type { Json } from '../../../store/json.ts'
import type { Evaluator, Scope } from '../scope.ts'

/** One argument of a call, as written. */
export interface Argument {
  /** How an error message refers to it. */
  label: string
  position: number
  /** Its value if it is written out in full. */
  constant: Json | undefined
  build(): Evaluator
  /** Builds the expression inside the argument's quotes. */
  buildQuoted(): Evaluator
}

/** Checks what it can of an argument when it is saved, and the rest when it runs. */
export type Parameter<T> = (argument: Argument) => Evaluator<T>

export type ParameterList<Values> = { [Index in keyof Values]: Parameter<Values[Index]> }

export interface FunctionDefinition {
  /** The number of arguments, or the least number if some repeat. */
  required: number
  /** Further arguments come in sets of this many; 0 allows none. */
  repeatsBy: number
  /** Ties the function to one call, whose number of arguments has been checked. */
  bind(args: Argument[]): Evaluator
}

export type FunctionTable = Record<string, FunctionDefinition>

export function define<Values extends unknown[]>(
  parameters: [...ParameterList<Values>],
  run: (values: Values, scope: Scope) => Json,
): FunctionDefinition {
  return {
    required: parameters.length,
    repeatsBy: 0,
    bind(args) {
      const readValues = bindEach<Values>(parameters, args)
      return (scope) => run(readValues(scope), scope)
    },
  }
}

/** A function whose fixed parameters are followed by any number of `rest.parameter`. */
export function defineVariadic<Values extends unknown[], Rest>(
  parameters: [...ParameterList<Values>],
  rest: { parameter: Parameter<Rest>; atLeast: number; inSetsOf?: number },
  run: (values: Values, rest: Rest[], scope: Scope) => Json,
): FunctionDefinition {
  return {
    required: parameters.length + rest.atLeast,
    repeatsBy: rest.inSetsOf ?? 1,
    bind(args) {
      const readValues = bindEach<Values>(parameters, args)
      const restReaders = args.slice(parameters.length).map(rest.parameter)
      const readRest = (scope: Scope) => restReaders.map((read) => read(scope))
      return (scope) => run(readValues(scope), readRest(scope), scope)
    },
  }
}

function bindEach<Values>(parameters: Parameter<unknown>[], args: Argument[]): Evaluator<Values> {
  const readers = args.flatMap((argument, index) => parameters[index]?.(argument) ?? [])
  // TypeScript cannot follow a tuple through map(); each value comes from its own parameter.
  return (scope) => readers.map((read) => read(scope)) as Values
}
