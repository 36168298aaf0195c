import type { ConsentParties } from '../policy/consents.ts'
import type { Scope } from '../registry/scopes.ts'

export interface ConsentAnswer {
  /** The `question` of the page that was answered. */
  question: string
  keeps(optionalScope: string): boolean
}

/** What a consent page shows, and to whom. It comes back with the answer. */
export function questionFor(user: { id: string }, scopes: Scope[]): string {
  return [user.id, ...scopes.map(asShown)].join(' ')
}

export function isAnswerOf(user: { id: string }, answer: ConsentAnswer | undefined): boolean {
  return answer?.question.split(' ')[0] === user.id
}

/** An answer counts only for the user and the scopes that its page showed, as it showed them. */
export function readAnswer(
  { server, user }: ConsentParties,
  requested: string[],
  answer: ConsentAnswer | undefined,
): { granted: string[]; declined: string[] } {
  if (!answer || !isAnswerOf(user, answer)) return { granted: [], declined: [] }
  const shown = answer.question.split(' ').slice(1)

  const answered = requested
    .flatMap((name) => server.scopes.get(name) ?? [])
    .filter((scope) => scope.consent !== 'implicit' && shown.includes(asShown(scope)))
  const isKept = (scope: Scope) => !scope.optional || answer.keeps(scope.name)
  return {
    granted: answered.filter(isKept).map((scope) => scope.name),
    declined: answered.filter((scope) => !isKept(scope)).map((scope) => scope.name),
  }
}

function asShown({ name, optional }: Scope): string {
  return `${optional ? 'optional' : 'required'}:${name}`
}
