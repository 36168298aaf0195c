import type { Agent } from '../agent.ts'
import type { Choices } from '../choices.ts'
import type { Detour } from '../detour.ts'

/** An input that the form shows while its flow is chosen. */
export interface Field {
  name: string
  label: string
  /** What leaving it empty means. */
  whenEmpty: string
  /** With these it is a list to choose from. */
  options?: string[]
}

export interface Flow {
  id: string
  name: string
  /** What a client must list to use it, and what the policies' rules see. */
  grantType: string
  hasUser: boolean
  fields: Field[]
  /** Sends the flow's requests. Where the browser has a part, it returns `agent.authorize(...)`. */
  start(agent: Agent, choices: Choices): Promise<Detour | undefined>
}

/** With none chosen there is no parameter, which asks for the server's default scopes. */
export function scopeParameter({ scopes }: Choices): string | undefined {
  return scopes.join(' ') || undefined
}
