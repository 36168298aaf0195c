import type { ListedSession } from '../../../signin/account/own-sessions.ts'
import { PATHS } from '../../paths.ts'
import { ACCOUNT_PATHS } from '../paths.ts'
import { Action, Ago, Row, Section } from './parts.tsx'

interface Props {
  sessions: ListedSession[]
  formToken: string
  signOutToken: string
  now: number
}

export function Sessions({ sessions, ...shared }: Props) {
  const lead = 'If you don’t know one of these, change your password. That signs it out too.'
  return (
    <Section
      id="sessions"
      title="Where you are signed in"
      lead={sessions.length > 1 ? lead : undefined}
    >
      <ul class="rows">
        {sessions.map((session) => (
          <SessionRow key={session.id} session={session} {...shared} />
        ))}
      </ul>
      {sessions.length > 1 && (
        <Action path={ACCOUNT_PATHS.endOtherSessions} token={shared.formToken} isDestructive>
          Sign out all other browsers
        </Action>
      )}
    </Section>
  )
}

function SessionRow(props: Omit<Props, 'sessions'> & { session: ListedSession }) {
  const { session, formToken, signOutToken, now } = props
  const { id, browser, address, signedInAt, lastUsedAt, isCurrent } = session
  const form = isCurrent
    ? { path: PATHS.signOut, token: signOutToken, subject: 'this browser' }
    : {
        path: ACCOUNT_PATHS.endSession,
        token: formToken,
        fields: { session: id },
        subject: browser,
      }
  const note = (
    <>
      {address && `${address} · `}Signed in <Ago time={signedInAt} now={now} />
      {!isCurrent && (
        <>
          {' · '}Last used <Ago time={lastUsedAt} now={now} />
        </>
      )}
    </>
  )
  return (
    <Row
      icon={/iPhone|Android/.test(browser) ? 'phone' : 'computer'}
      title={browser}
      tag={isCurrent && 'This browser'}
      note={note}
      action={<Action {...form}>Sign out</Action>}
    />
  )
}
