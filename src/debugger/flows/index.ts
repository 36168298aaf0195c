import { type Choices, unknownChoice } from '../choices.ts'
import { jwtBearerFlow, samlBearerFlow } from './assertions.ts'
import { authorizationCodeFlow, hybridFlow, implicitFlow } from './browser.ts'
import { clientCredentialsFlow } from './client-credentials.ts'
import { deviceFlow } from './device.ts'
import type { Flow } from './flow.ts'
import { passwordFlow } from './password.ts'
import { nativeSsoFlow, onBehalfOfFlow } from './token-exchange.ts'

/** In the order of the form. It opens with the first that some client can use. */
export const FLOWS: Flow[] = [
  clientCredentialsFlow,
  authorizationCodeFlow,
  deviceFlow,
  implicitFlow,
  hybridFlow,
  passwordFlow,
  onBehalfOfFlow,
  nativeSsoFlow,
  jwtBearerFlow,
  samlBearerFlow,
]

export function requireFlow(choices: Choices): Flow {
  const flow = FLOWS.find(({ id }) => id === choices.flow)
  if (!flow) throw unknownChoice('flow', choices.flow)
  return flow
}
