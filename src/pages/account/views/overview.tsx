import type { Factor } from '../../../directory/factors.ts'
import type { User } from '../../../directory/users.ts'
import type { ConnectedApp } from '../../../signin/account/connected-apps.ts'
import type { ListedSession } from '../../../signin/account/own-sessions.ts'
import { Heading, Name, type View } from '../../views/layout.tsx'
import { ACCOUNT_PATHS } from '../paths.ts'
import styles from './account.css?raw'
import { Apps } from './apps.tsx'
import { FACTOR_NAMES } from './factors.tsx'
import { Action, Ago, Outcome, Row, Section } from './parts.tsx'
import { Sessions } from './sessions.tsx'

interface Props {
  user: User
  factors: Factor[]
  canAddFactor: boolean
  providers: { id: string; name: string }[]
  apps: ConnectedApp[]
  sessions: ListedSession[]
  outcome?: string
  formToken: string
  signOutToken: string
  now: number
}

export function overviewView(props: Props): View {
  const { user, outcome } = props
  const title = 'Your account'
  const content = (
    <>
      <Heading title={title}>
        {user.name !== user.login && (
          <>
            <Name>{user.name}</Name> ·{' '}
          </>
        )}
        <bdi>{user.login}</bdi>
      </Heading>
      <Outcome text={outcome} />
      <Apps {...props} />
      <Sessions {...props} />
      <Section id="security" title="How you sign in">
        <ul class="rows">
          <PasswordRow {...props} />
          <ProviderRows {...props} />
          <FactorsRow {...props} />
        </ul>
      </Section>
    </>
  )
  return { title, content, styles }
}

function PasswordRow({ user: { hasPassword, passwordChangedAt }, now }: Props) {
  if (!hasPassword) return <Row icon="password" title="Password" note="You sign in without one." />
  const note = passwordChangedAt !== null && (
    <>
      Set <Ago time={passwordChangedAt} now={now} />
    </>
  )
  const action = (
    <a class="button small" href={ACCOUNT_PATHS.password}>
      Change password
    </a>
  )
  return <Row icon="password" title="Password" note={note} action={action} />
}

function ProviderRows({ user, providers, formToken }: Props) {
  const canUnlink = user.hasPassword || providers.length > 1
  const rows = providers.map(({ id, name }) => {
    const action = canUnlink ? (
      <Action
        path={ACCOUNT_PATHS.unlinkProvider}
        token={formToken}
        fields={{ idp: id }}
        subject={name}
      >
        Unlink
      </Action>
    ) : undefined
    return <Row key={id} icon="password" title={name} note="Linked account" action={action} />
  })
  return <>{rows}</>
}

function FactorsRow({ factors, canAddFactor }: Props) {
  const held = factors.filter(({ type }) => type !== 'recovery')
  const names = [...new Set(held.map(({ type }) => FACTOR_NAMES[type]))]
  const isOn = names.length > 0
  if (!isOn && !canAddFactor) return null
  return (
    <Row
      icon="shield"
      title="Two-step sign-in"
      tag={isOn ? 'On' : 'Off'}
      note={isOn ? names.join(', ') : 'A second step keeps out somebody who has your password.'}
      action={
        <a class="button small" href={ACCOUNT_PATHS.factors}>
          {isOn ? 'Manage' : 'Set up'}
        </a>
      }
    />
  )
}
