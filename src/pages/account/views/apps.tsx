import { shownName } from '../../../registry/clients.ts'
import type { ConnectedApp } from '../../../signin/account/connected-apps.ts'
import { ACCOUNT_PATHS } from '../paths.ts'
import { Action, Ago, Row, Section } from './parts.tsx'

interface Props {
  apps: ConnectedApp[]
  formToken: string
  now: number
}

export function Apps({ apps, ...shared }: Props) {
  const lead =
    'Removing access takes effect at once. An app keeps what it has already read, and can get access again when you next sign in to it.'
  return (
    <Section id="apps" title="Apps with access" lead={apps.length > 0 ? lead : undefined}>
      {apps.length === 0 ? (
        <p class="empty">No app has access to your account.</p>
      ) : (
        <ul class="rows">
          {apps.map((app) => (
            <AppRow key={app.client.id} app={app} {...shared} />
          ))}
        </ul>
      )}
    </Section>
  )
}

function AppRow({ app, formToken, now }: Omit<Props, 'apps'> & { app: ConnectedApp }) {
  const { client, access, lastGrantedAt } = app
  const sharesDevice = access.some(({ scopes }) => scopes.some(({ name }) => name === 'device_sso'))
  const note = (
    <>
      Last given access <Ago time={lastGrantedAt} now={now} />
    </>
  )
  const action = (
    <Action
      path={ACCOUNT_PATHS.revokeApp}
      token={formToken}
      fields={{ client: client.id }}
      subject={shownName(client)}
      isDestructive
    >
      Remove access
    </Action>
  )
  return (
    <Row icon="app" title={shownName(client)} note={note} action={action}>
      {access.map(({ server, scopes }) => (
        <div key={server.id}>
          {access.length > 1 && <h4>{server.isOrg ? 'Your account' : server.name}</h4>}
          <ul class="held">
            {scopes.map(({ name, displayName, description }) => (
              <li key={name}>
                <span>{displayName}</span> <code>{name}</code>
                {description && <span class="note">{description}</span>}
              </li>
            ))}
          </ul>
        </div>
      ))}
      {sharesDevice && (
        <p class="note">Removing it also signs out the related apps on that device.</p>
      )}
    </Row>
  )
}
