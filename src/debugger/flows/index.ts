import { type Choices, unknownChoice } from '../choices.ts'
import { authorizationCodeFlow } from './authorization-code.ts'
import { clientCredentialsFlow } from './client-credentials.ts'
import type { Flow } from './flow.ts'

/** In the order of the form. It opens with the first that some client can use. */
export const FLOWS: Flow[] = [clientCredentialsFlow, authorizationCodeFlow]

export function requireFlow(choices: Choices): Flow {
  const flow = FLOWS.find(({ id }) => id === choices.flow)
  if (!flow) throw unknownChoice('flow', choices.flow)
  return flow
}
