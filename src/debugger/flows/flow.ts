import { Refusal } from '../../http/refusal.ts'
import type { Client } from '../../registry/clients.ts'
import type { Agent } from '../agent.ts'
import type { Choices } from '../choices.ts'
import type { Detour } from '../detour.ts'
import type { ScopeKind } from '../scopes.ts'

/** An input that the form shows while its flow is chosen. */
export interface Field {
  name: string
  label: string
  /** What leaving it empty means. Without this, it must be filled in. */
  whenEmpty?: string
  hint?: string
  /** With these it is a list to choose from. */
  options?: string[]
  type?: 'password' | 'long'
}

export interface Flow {
  id: string
  name: string
  /** What a client must list to use it, and what the policies' rules see. */
  grantType: string
  /** What else it needs of a client. */
  suits?(client: Client): boolean
  scopes: ScopeKind
  fields: Field[]
  /** Sends the flow's requests. Where the browser has a part, it returns `agent.authorize(...)`. */
  start(agent: Agent, choices: Choices): Promise<Detour | undefined>
}

/** With none chosen there is no parameter, which asks for the server's default scopes. */
export function scopeParameter({ scopes }: Choices): string | undefined {
  return scopes.join(' ') || undefined
}

export function requireField({ fields }: Choices, { name, label }: Field): string {
  const value = fields[name]
  if (value !== undefined) return value
  throw new Refusal('invalid_request', `Fill in the field ${label}.`)
}

/** The one request of a flow that the browser has no part in. */
export async function askForToken(agent: Agent, parameters: Choices['fields'], note?: string) {
  const { flow, choices } = agent.run
  const form = { grant_type: flow.grantType, ...parameters, scope: scopeParameter(choices) }
  await agent.post({ title: 'Ask for a token', note }, 'token', form)
  return undefined
}
