import { isAnybodyAssigned } from '../../registry/assignees.ts'
import { usesSecret } from '../../registry/clients.ts'
import { stampOf } from '../../registry/ownership.ts'
import type { AuthorizationServer } from '../../registry/servers.ts'
import { page } from '../page.ts'
import { Card, Copyable, Facts, ShownOnce } from '../parts/blocks.tsx'
import { Select } from '../parts/fields.tsx'
import { Button, Form } from '../parts/form.tsx'
import { type App, appScreen, readApp } from './app.tsx'
import { carried, connectActions } from './connect-actions.ts'
import { type Connection, connectionOf } from './connection.ts'
import { envFile } from './env-file.ts'
import { Readiness } from './readiness.tsx'
import { Snippets } from './snippets/snippets.tsx'

export const connect = page({
  path: '/admin/apps/{id}',
  actions: connectActions,
  async show(visit) {
    const { services, query, secret } = visit
    const { queries } = services
    const app = await readApp(visit)
    const { client } = app
    const servers = await services.servers.all()
    const connection = connectionOf(client, servers, query.get('server'))
    const serverStamp = await stampOf(queries, 'authorization_servers', connection.server.id)
    const sessionSecret = services.random.bytes(32).toString('base64url')
    return appScreen(
      app,
      <>
        {secret && <ShownOnce label="client secret" secret={secret} />}
        <Readiness
          connection={connection}
          secret={secret}
          hasPeople={await isAnybodyAssigned(queries, client.id)}
          isServerOwnedByConfig={serverStamp?.managedBy === 'config'}
        />
        <Card title="Values">
          <ServerChoice servers={servers} chosen={connection.server} secret={secret} />
          <Values {...connection} />
        </Card>
        <Card title=".env" lead={adviceOnEnv(app, secret)}>
          <Copyable label=".env" text={envFile(connection, { secret, sessionSecret })} isBlock />
        </Card>
        <Snippets connection={connection} />
      </>,
    )
  },
})

function adviceOnEnv({ client, isOwnedByConfig }: App, secret: string | undefined): string {
  if (secret || !usesSecret(client)) {
    return 'Save it beside your code, and keep it out of version control.'
  }
  if (isOwnedByConfig) return 'Fill in the secret that the config file gives the app.'
  return 'Fill in the secret. If it is lost, add another under Credentials.'
}

function Values({ client, server }: Connection) {
  const discovery = `${server.issuer}/.well-known/openid-configuration`
  const redirectUris = client.redirectUris.map((uri) => <div key={uri}>{uri}</div>)
  return (
    <Facts
      facts={[
        ['Client ID', <Copyable key="id" label="the client ID" text={client.id} />],
        ['Issuer', <Copyable key="issuer" label="the issuer" text={server.issuer} />],
        ['Discovery', <Copyable key="discovery" label="the discovery URL" text={discovery} />],
        ['Redirect URIs', redirectUris.length > 0 && redirectUris],
      ]}
    />
  )
}

interface ServerChoiceProps {
  servers: AuthorizationServer[]
  chosen: AuthorizationServer
  secret?: string
}

function ServerChoice({ servers, chosen, secret }: ServerChoiceProps) {
  return (
    <div class="server-choice">
      <Form action="chooseServer" fields={carried(secret)} isInline>
        <Select
          name="server"
          label="Authorization server"
          options={servers.map(({ id, name }) => ({ value: id, label: name }))}
          value={chosen.id}
        />
        <Button>Show</Button>
      </Form>
    </div>
  )
}
