import { masked, verifiedEmailOf } from '../../../directory/addresses.ts'
import type { FactorMethod } from '../../../directory/factor-methods.ts'
import type { Factor, FactorType } from '../../../directory/factors.ts'
import type { User } from '../../../directory/users.ts'
import { isUsable, type Protection, whyKept } from '../../../signin/account/factor-removal.ts'
import { AUTHENTICATORS } from '../../../signin/authenticators/index.ts'
import { counted } from '../../../text/counts.ts'
import { METHOD_NAMES } from '../../views/factors/step-form.tsx'
import { Heading, Name, type View } from '../../views/layout.tsx'
import { ACCOUNT_PATHS } from '../paths.ts'
import styles from './account.css?raw'
import { Action, Ago, BackLink, type IconName, Outcome, Row, Section } from './parts.tsx'

export const FACTOR_NAMES: Record<FactorType, string> = {
  passkey: METHOD_NAMES.passkey.name,
  totp: METHOD_NAMES.totp.name,
  push: 'Browser approval',
  email: METHOD_NAMES.email.name,
  phone: 'Phone',
  recovery: 'Recovery codes',
}

const ICONS: Record<FactorType, IconName> = {
  passkey: 'key',
  totp: 'shield',
  push: 'computer',
  email: 'mail',
  phone: 'phone',
  recovery: 'list',
}

interface Props {
  user: User
  protection: Protection
  enrollable: FactorMethod[]
  outcome?: string
  formToken: string
  now: number
}

export function factorsView(props: Props): View {
  const { user, protection, enrollable, outcome, formToken } = props
  const held = protection.factors.filter(({ type }) => type !== 'recovery')
  const title = 'Two-step sign-in'
  const content = (
    <>
      <BackLink />
      <Heading title={title}>
        How you show that it’s you when you sign in as <Name>{user.login}</Name>.
      </Heading>
      <Outcome text={outcome} />
      <Section id="held" title="Your second steps">
        {held.length === 0 ? (
          <p class="empty">You have none yet.</p>
        ) : (
          <ul class="rows">
            {held.map((factor) => (
              <FactorRow key={factor.id} factor={factor} {...props} />
            ))}
            {protection.offered.includes('recovery') && <RecoveryRow {...props} />}
          </ul>
        )}
      </Section>
      {enrollable.length > 0 && (
        <Section id="add" title={held.length > 0 ? 'Add another' : 'Add one'}>
          <ul class="rows">
            {enrollable.map((method) => (
              <MethodRow key={method} method={method} formToken={formToken} />
            ))}
          </ul>
        </Section>
      )}
    </>
  )
  return { title, content, styles }
}

function FactorRow({ factor, user, protection, formToken, now }: Props & { factor: Factor }) {
  const { id, type, createdAt, lastUsedAt } = factor
  const address = type === 'email' && verifiedEmailOf(user)
  const label = address ? masked(address) : factor.label
  const title = label ? `${FACTOR_NAMES[type]} · ${label}` : FACTOR_NAMES[type]
  const reason = whyKept(factor, protection)
  const note = (
    <>
      Added <Ago time={createdAt} now={now} />
      {lastUsedAt !== null && (
        <>
          {' · '}Last used <Ago time={lastUsedAt} now={now} />
        </>
      )}
      {reason && <span class="reason">{reason}</span>}
    </>
  )
  const action = !reason && (
    <Action
      path={ACCOUNT_PATHS.removeFactor}
      token={formToken}
      fields={{ factor: id }}
      subject={title}
      isDestructive
    >
      Remove
    </Action>
  )
  const tag = !isUsable(factor, protection.offered) && 'Not available'
  return <Row icon={ICONS[type]} title={title} tag={tag} note={note} action={action} />
}

function RecoveryRow({ protection, formToken }: Props) {
  const left = protection.factors.filter(({ type }) => type === 'recovery').length
  const note =
    left > 0
      ? `${counted(left, 'code')} left. New codes replace them.`
      : 'You have none. They get you in if you lose your second step.'
  const action = (
    <Action path={ACCOUNT_PATHS.recoveryCodes} token={formToken}>
      Make new codes
    </Action>
  )
  return <Row icon={ICONS.recovery} title={FACTOR_NAMES.recovery} note={note} action={action} />
}

function MethodRow({ method, formToken }: { method: FactorMethod; formToken: string }) {
  const { name, hint } = METHOD_NAMES[method]
  const action = (
    <Action path={ACCOUNT_PATHS.addFactor} token={formToken} fields={{ method }} subject={name}>
      Add
    </Action>
  )
  return (
    <Row icon={ICONS[AUTHENTICATORS[method].factorType]} title={name} note={hint} action={action} />
  )
}
