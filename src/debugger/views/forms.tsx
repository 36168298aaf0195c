import type { AuthorizationServer } from '../../registry/servers.ts'
import { type Catalog, flowsOf, preselect } from '../catalog.ts'
import type { Choices } from '../choices.ts'
import type { Field } from '../flows/flow.ts'
import { FLOWS } from '../flows/index.ts'
import { hasKeys } from '../keys.ts'
import { DEBUGGER_PATHS } from '../paths.ts'
import { SCOPE_KINDS, type ScopeKind, scopesOn } from '../scopes.ts'
import { AS_TYPED, Group, Input, Select } from './fields.tsx'

const DPOP: Field = {
  name: 'dpop',
  label: 'DPoP',
  whenEmpty: 'As the client requires',
  options: ['send proofs'],
}

const PRIVATE_KEY: Field = {
  name: 'private_key',
  label: "The client's private key",
  hint: 'The server has only the public key. This one stays in memory with the run, and is never shown.',
  type: 'long',
}

interface RunFormProps {
  catalog: Catalog
  choices?: Choices
  keyFrom?: string
}

export function RunForm({ catalog, choices, keyFrom }: RunFormProps) {
  const { server, client, flow } = preselect(catalog, choices)
  if (!client) {
    return (
      <section class="card">
        <h2>Run a flow</h2>
        <p class="muted">There is no client yet. Add one to the config file, and reload.</p>
      </section>
    )
  }
  const ticked = choices?.scopes.length ? choices.scopes : undefined
  return (
    <form class="card" id="run" method="post" action={DEBUGGER_PATHS.runs} autocomplete="off">
      <h2>Run a flow</h2>
      <Select name="server" label="Server">
        {catalog.servers.map((one) => (
          <option key={one.id} value={one.id} selected={one === server}>
            {one.isOrg ? one.id : `${one.id} (${one.audience})`}
          </option>
        ))}
      </Select>
      <Select name="client" label="Client">
        {catalog.clients.map((one) => {
          const flows = flowsOf(one).map(({ id }) => id)
          return (
            <option
              key={one.id}
              value={one.id}
              selected={one === client}
              data-flows={flows.join(' ')}
              data-keys={`${hasKeys(one)}`}
            >
              {one.id} ({one.status === 'active' ? one.type : one.status})
            </option>
          )
        })}
      </Select>
      <Select name="flow" label="Flow">
        {FLOWS.map((one) => (
          <option key={one.id} value={one.id} selected={one === flow} data-scopes={one.scopes}>
            {one.name}
          </option>
        ))}
      </Select>
      <noscript>
        <button type="submit" formaction={DEBUGGER_PATHS.choose} formnovalidate>
          Show the matching fields
        </button>
      </noscript>
      {catalog.servers.flatMap((one) =>
        SCOPE_KINDS.map((kind) => {
          const isShown = one === server && kind === flow?.scopes
          const props = { server: one, kind, isShown, ticked: isShown ? ticked : undefined }
          return <Scopes key={`${one.id} ${kind}`} {...props} />
        }),
      )}
      {FLOWS.filter(({ fields }) => fields.length > 0).map((one) => (
        <Group key={one.id} name={`fields ${one.id}`} isShown={one === flow}>
          {one.fields.map((field) => {
            const value = one === flow ? choices?.fields[field.name] : undefined
            return <Input key={field.name} id={`${one.id}-${field.name}`} {...{ field, value }} />
          })}
        </Group>
      ))}
      <Input id="dpop" field={DPOP} value={choices?.fields.dpop} />
      <Group name="keys true" isShown={hasKeys(client)}>
        <Input
          id="private_key"
          field={{
            ...PRIVATE_KEY,
            whenEmpty: keyFrom ? 'That of this run' : 'PEM or JWK, where the flow needs it',
          }}
        />
        {keyFrom && <input type="hidden" name="key_from" value={keyFrom} />}
      </Group>
      <button class="primary" type="submit">
        Run
      </button>
    </form>
  )
}

export function InspectForm({ pasted }: { pasted?: string }) {
  return (
    <form class="card" method="post" action={DEBUGGER_PATHS.inspect}>
      <h2>Inspect a token</h2>
      <div class="field">
        <label for="token">Access, ID or refresh token</label>
        <textarea id="token" name="token" rows={4} required {...AS_TYPED} value={pasted} />
      </div>
      <button type="submit">Inspect</button>
    </form>
  )
}

interface ScopesProps {
  server: AuthorizationServer
  kind: ScopeKind
  isShown: boolean
  ticked?: string[]
}

function Scopes({ server, kind, isShown, ticked }: ScopesProps) {
  const { offered, usual } = scopesOn(server, kind)
  return (
    <Group name={`scopes ${server.id} ${kind}`} isShown={isShown}>
      <legend>Scopes</legend>
      <div class="scopes">
        {offered.map((name) => (
          <label key={name}>
            <input
              type="checkbox"
              name="scope"
              value={name}
              checked={(ticked ?? usual).includes(name)}
            />
            <code>{name}</code>
          </label>
        ))}
        {offered.length === 0 && <p class="muted">This server has none for this flow.</p>}
      </div>
    </Group>
  )
}
