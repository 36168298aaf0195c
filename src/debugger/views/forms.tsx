import type { ComponentChildren } from 'preact'
import type { AuthorizationServer } from '../../registry/servers.ts'
import { type Catalog, flowsOf, preselect, scopesOn } from '../catalog.ts'
import type { Choices } from '../choices.ts'
import type { Field } from '../flows/flow.ts'
import { FLOWS } from '../flows/index.ts'
import { DEBUGGER_PATHS } from '../paths.ts'

const AS_TYPED = { autocomplete: 'off', autocapitalize: 'off', spellcheck: false } as const

export function RunForm({ catalog, choices }: { catalog: Catalog; choices?: Choices }) {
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
      <Select id="server" name="server" label="Server">
        {catalog.servers.map((one) => (
          <option key={one.id} value={one.id} selected={one === server}>
            {one.isOrg ? one.id : `${one.id} (${one.audience})`}
          </option>
        ))}
      </Select>
      <Select id="client" name="client" label="Client">
        {catalog.clients.map((one) => {
          const flows = flowsOf(one).map(({ id }) => id)
          return (
            <option
              key={one.id}
              value={one.id}
              selected={one === client}
              data-flows={flows.join(' ')}
            >
              {one.id} ({one.status === 'active' ? one.type : one.status})
            </option>
          )
        })}
      </Select>
      <Select id="flow" name="flow" label="Flow">
        {FLOWS.map((one) => (
          <option key={one.id} value={one.id} selected={one === flow} data-user={`${one.hasUser}`}>
            {one.name}
          </option>
        ))}
      </Select>
      <noscript>
        <button type="submit" formmethod="get" formaction={DEBUGGER_PATHS.home}>
          Show the matching scopes
        </button>
      </noscript>
      {catalog.servers.flatMap((one) =>
        [true, false].map((hasUser) => {
          const isShown = one === server && hasUser === flow?.hasUser
          const props = { server: one, hasUser, isShown, ticked: isShown ? ticked : undefined }
          return <Scopes key={`${one.id} ${hasUser}`} {...props} />
        }),
      )}
      {FLOWS.filter(({ fields }) => fields.length > 0).map((one) => (
        <Group key={one.id} name={`fields ${one.id}`} isShown={one === flow}>
          {one.fields.map((field) => {
            const value = choices?.fields[field.name]
            return <Input key={field.name} id={`${one.id}-${field.name}`} {...{ field, value }} />
          })}
        </Group>
      ))}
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
  hasUser: boolean
  isShown: boolean
  ticked?: string[]
}

function Scopes({ server, hasUser, isShown, ticked }: ScopesProps) {
  const { offered, usual } = scopesOn(server, hasUser)
  return (
    <Group name={`scopes ${server.id} ${hasUser}`} isShown={isShown}>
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
        {offered.length === 0 && (
          <p class="muted">This server has none for a flow without a user.</p>
        )}
      </div>
    </Group>
  )
}

/** Fields that belong to one choice. While another is chosen, they are neither shown nor sent. */
function Group(props: { name: string; isShown: boolean; children: ComponentChildren }) {
  return (
    <fieldset data-group={props.name} hidden={!props.isShown} disabled={!props.isShown}>
      {props.children}
    </fieldset>
  )
}

function Input({ id, field, value }: { id: string; field: Field; value?: string }) {
  const { name, label, whenEmpty, options } = field
  if (!options) {
    return (
      <div class="field">
        <label for={id}>{label}</label>
        <input id={id} name={name} value={value} placeholder={whenEmpty} {...AS_TYPED} />
      </div>
    )
  }
  return (
    <Select id={id} name={name} label={label}>
      <option value="">{whenEmpty}</option>
      {options.map((option) => (
        <option key={option} selected={option === value}>
          {option}
        </option>
      ))}
    </Select>
  )
}

function Select(props: { id: string; name: string; label: string; children: ComponentChildren }) {
  return (
    <div class="field">
      <label for={props.id}>{props.label}</label>
      <select id={props.id} name={props.name}>
        {props.children}
      </select>
    </div>
  )
}
