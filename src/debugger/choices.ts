import { Refusal } from '../http/refusal.ts'
import { CLIENT_ID } from '../registry/clients.ts'
import { quote } from '../text/quote.ts'
import type { DebuggerServices } from './services.ts'

/** What the form held. Nothing in it has been checked. */
export interface Choices {
  server: string
  client: string
  flow: string
  scopes: string[]
  /** Where a flow finds its own fields, by name. Empty ones are left out. */
  fields: Record<string, string | undefined>
}

export function readChoices(form: URLSearchParams): Choices {
  const text = (name: string) => form.get(name) ?? ''
  return {
    server: text('server'),
    client: text('client'),
    flow: text('flow'),
    scopes: form.getAll('scope'),
    fields: Object.fromEntries([...form].filter(([, value]) => value !== '')),
  }
}

/** What may be kept, and shown in the form again. */
export function withoutSecrets(choices: Choices): Choices {
  const { password: _password, private_key: _key, ...fields } = choices.fields
  return { ...choices, fields }
}

export async function requireParties({ servers, clients }: DebuggerServices, choices: Choices) {
  const server = (await servers.all()).find(({ id }) => id === choices.server)
  if (!server) throw unknownChoice('server', choices.server)
  const client = CLIENT_ID.test(choices.client) ? await clients.find(choices.client) : undefined
  if (!client) throw unknownChoice('client', choices.client)
  return { server, client }
}

export function unknownChoice(kind: string, name: string): Refusal {
  return new Refusal('invalid_request', `There is no such ${kind}.`, {
    cause: `There is no ${kind} ${quote(name)}.`,
    fix: 'Load the debugger again: the configuration may have changed.',
  })
}
