import { type ConnectedApp, connectedApps } from '../../signin/account/connected-apps.ts'
import { liveSessionsOf } from '../../signin/account/own-sessions.ts'
import { counted } from '../../text/counts.ts'
import { page } from '../page.ts'
import { pageByName } from '../paging.ts'
import { ButtonLink, Card, Empty } from '../parts/blocks.tsx'
import { Pager, RowTitle, Table, Time } from '../parts/table.tsx'
import { adminPath } from '../paths.ts'
import { type Person, personHead, personPath, requirePerson } from './person.tsx'

const MOST_SESSIONS = 25

type Sessions = Awaited<ReturnType<typeof liveSessionsOf>>

export const sessionsPage = page({
  path: '/admin/people/{id}/sessions',
  async show(visit) {
    const person = await requirePerson(visit)
    const sessions = await liveSessionsOf(visit.services, person.id)
    const apps = await connectedApps(visit.services, person.id)
    const grants = pageByName(
      visit,
      apps.map((app) => ({ ...app, id: app.client.id, name: app.client.name })),
    )
    const signOut = sessions.length + apps.length > 0 && (
      <ButtonLink tone="caution" href={personPath(person, 'sign-out')}>
        Sign out everywhere
      </ButtonLink>
    )
    const lead =
      sessions.length > MOST_SESSIONS
        ? `The latest ${MOST_SESSIONS} of ${counted(sessions.length, 'browser')} in which they are signed in.`
        : 'The browsers in which they are signed in.'
    const content = (
      <>
        <Card title="Sessions" lead={lead} buttons={signOut}>
          <SessionTable person={person} sessions={sessions.slice(0, MOST_SESSIONS)} />
        </Card>
        <Card title="Grants" lead="The apps that hold their tokens, or their consent.">
          <GrantTable person={person} apps={grants.rows} />
          <Pager next={grants.next} />
        </Card>
      </>
    )
    return { ...personHead(person), content }
  },
})

function SessionTable({ person, sessions }: { person: Person; sessions: Sessions }) {
  return (
    <Table
      label="Sessions"
      rows={sessions}
      empty={
        <Empty title="Not signed in anywhere">
          A browser shows here once they sign in with it.
        </Empty>
      }
      columns={[
        {
          heading: 'Browser',
          cell: ({ browser, address }) => <RowTitle name={browser} note={address} />,
        },
        { heading: 'Signed in', cell: ({ signedInAt }) => <Time at={signedInAt} /> },
        { heading: 'Last used', cell: ({ lastUsedAt }) => <Time at={lastUsedAt} /> },
        {
          cell: ({ id, browser }) => (
            <ButtonLink
              tone="caution"
              href={personPath(person, 'sessions', id, 'revoke')}
              label={`Sign out ${browser}`}
            >
              Sign out
            </ButtonLink>
          ),
        },
      ]}
    />
  )
}

function GrantTable({ person, apps }: { person: Person; apps: ConnectedApp[] }) {
  return (
    <Table
      label="Grants"
      rows={apps}
      empty={<Empty title="No app has access">An app shows here once they sign in to it.</Empty>}
      columns={[
        {
          heading: 'App',
          cell: ({ client, access }) => (
            <RowTitle
              href={adminPath('apps', client.id)}
              name={client.name}
              note={access.map(({ server }) => server.name).join(', ')}
            />
          ),
        },
        { heading: 'Scopes', cell: (app) => <Scopes {...app} /> },
        { heading: 'Last granted', cell: ({ lastGrantedAt }) => <Time at={lastGrantedAt} /> },
        {
          cell: ({ client }) => (
            <ButtonLink
              tone="caution"
              href={personPath(person, 'grants', client.id, 'revoke')}
              label={`Revoke ${client.name}`}
            >
              Revoke
            </ButtonLink>
          ),
        },
      ]}
    />
  )
}

function Scopes({ access }: ConnectedApp) {
  const names = new Set(access.flatMap(({ scopes }) => scopes.map(({ name }) => name)))
  return (
    <span class="scopes">
      {[...names].map((name) => (
        <code key={name}>{name}</code>
      ))}
    </span>
  )
}
