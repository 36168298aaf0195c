import type { ComponentChildren } from 'preact'
import { ButtonLink } from '../parts/blocks.tsx'
import { Choices, TextField } from '../parts/fields.tsx'
import { Button, Form } from '../parts/form.tsx'
import { adminPath } from '../paths.ts'
import { appPath } from './app.tsx'
import { carried } from './connect-actions.ts'
import { type Connection, serviceScopesOf } from './connection.ts'

interface Props {
  connection: Connection
  secret?: string
  hasPeople: boolean
  isServerOwnedByConfig: boolean
}

const FILE_POLICIES = ' A policy in the file is for all apps, or for some that the file defines.'

/** Says that the app would get a token now, or else why not, each reason with its fix. */
export function Readiness(props: Props) {
  const { client, server, grantType, lacks } = props.connection
  const linkTo = (tab: string, label: string) => (
    <ButtonLink href={appPath(client, tab)}>{label}</ButtonLink>
  )
  if (client.status === 'inactive' || !grantType) {
    const title = grantType ? 'The app is inactive' : 'The app has no way to ask for a token'
    return (
      <Obstacle title={title} effect="Every request of it is refused.">
        {linkTo('settings', 'Open its settings')}
      </Obstacle>
    )
  }

  const isService = grantType === 'client_credentials'
  const lacksPeople = !isService && !props.hasPeople
  if (!lacks && !lacksPeople) {
    return (
      <p class="notice ready">
        <strong>Ready.</strong> The server “<bdi>{server.name}</bdi>” admits this app
        {isService ? '.' : ', and people are assigned to it.'}
      </p>
    )
  }
  return (
    <>
      {lacks === 'scope' && <MissingScope {...props} />}
      {lacks === 'policy' && <MissingPolicy {...props} />}
      {lacks === 'apiScope' && (
        <Obstacle title="It has no API scope" effect="The org server gives a service nothing else.">
          {linkTo('api-scopes', 'Grant API scopes')}
        </Obstacle>
      )}
      {lacksPeople && (
        <Obstacle title="Nobody is assigned" effect="So nobody can sign in to the app.">
          {linkTo('assignments', 'Assign people or groups')}
        </Obstacle>
      )}
    </>
  )
}

function MissingScope(props: Props) {
  const { name } = props.connection.server
  return (
    <Obstacle
      title="There is no scope to ask for"
      effect={`A service needs one, and the server “${name}” has none that it could have.`}
    >
      <ServerFix {...props} action="addScope">
        <TextField name="name" label="Name of a scope" placeholder="orders.read" isCode required />
        <Button tone="primary">Add scope</Button>
      </ServerFix>
    </Obstacle>
  )
}

function MissingPolicy(props: Props) {
  const { server, grantType } = props.connection
  const options = serviceScopesOf(server).map((value) => ({ value, label: value }))
  return (
    <Obstacle
      title="No policy admits this app"
      effect={`The server “${server.name}” refuses it until one does.`}
    >
      <ServerFix {...props} action="addPolicy">
        {grantType === 'client_credentials' ? (
          <Choices
            type="checkbox"
            name="scopes"
            label="Scopes that it may have"
            options={options}
          />
        ) : (
          <p>
            A policy of its own lets it sign in the people who are assigned to it, see their names
            and email addresses, and keep them signed in.
          </p>
        )}
        <Button tone="primary">Add a policy for it</Button>
      </ServerFix>
    </Obstacle>
  )
}

function ServerFix(props: Props & { action: string; children: ComponentChildren }) {
  const { connection, secret, isServerOwnedByConfig, action, children } = props
  const { id } = connection.server
  if (isServerOwnedByConfig) {
    return (
      <p>
        The config file owns <a href={adminPath('servers', id)}>that server</a>, so make the change
        there, or choose another server below.
        {connection.lacks === 'policy' && FILE_POLICIES}
      </p>
    )
  }
  return (
    <Form action={action} fields={{ server: id, ...carried(secret) }}>
      {children}
    </Form>
  )
}

function Obstacle(props: { title: string; effect: string; children: ComponentChildren }) {
  return (
    <section class="card obstacle">
      <div>
        <h2>{props.title}</h2>
        <p class="note">{props.effect}</p>
      </div>
      <div>{props.children}</div>
    </section>
  )
}
