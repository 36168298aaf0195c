import type { ComponentChildren } from 'preact'
import type { FactorMethod } from '../../../directory/factor-methods.ts'
import { appendQuery } from '../../../http/urls.ts'
import { PATHS } from '../../paths.ts'
import { flaggedTitle, Heading, Name, Problem, type View } from '../layout.tsx'

export const METHOD_NAMES: Record<FactorMethod, { name: string; hint: string }> = {
  passkey: { name: 'Passkey', hint: 'Your fingerprint, face, PIN or security key' },
  totp: { name: 'Authenticator app', hint: 'A code from an app on your phone' },
  push: {
    name: 'Approval on another browser',
    hint: 'Confirm each sign-in on a browser that you trust',
  },
  email: { name: 'Email', hint: 'A code sent to your address' },
  sms: { name: 'Text message', hint: 'A code sent to your phone' },
  voice: { name: 'Phone call', hint: 'A code read out to you' },
  recovery: { name: 'Recovery code', hint: 'One of the codes that you saved' },
}

export interface StepProps {
  attempt: string
  login: string
  method: FactorMethod
  /** All that this step allows. */
  methods: FactorMethod[]
  isEnrolling: boolean
  /** They are asked to set up a method that they already have, such as on another device. */
  mayKeep?: boolean
  /** The way back leads to the page that they came from, and not to the first step. */
  mayCancel: boolean
  problem?: string
}

interface Parts {
  title: string
  lead: ComponentChildren
  body?: ComponentChildren
  script?: string
}

export function stepUrl(attempt: string, method?: FactorMethod): string {
  return appendQuery(PATHS.signInStep, { attempt, method })
}

/** What every step shares: its problem, the other ways, and a way back. */
export function stepView(
  props: Omit<StepProps, 'method'> & { method?: FactorMethod },
  parts: Parts,
): View {
  const { attempt, login, method, problem } = props
  const others = props.methods.filter((other) => other !== method)
  const content = (
    <>
      <Heading title={parts.title}>{parts.lead}</Heading>
      <Problem text={problem} />
      {parts.body}
      {method && props.mayKeep && (
        <StepForm {...props} method={method} action="keep">
          <button type="submit">Keep what I have</button>
        </StepForm>
      )}
      {!method && <MethodLinks attempt={attempt} methods={others} />}
      {method && others.length > 0 && (
        <details>
          <summary>Choose another way</summary>
          <MethodLinks attempt={attempt} methods={others} />
        </details>
      )}
      <form class="footnote" method="post" action={PATHS.signInStep}>
        <input type="hidden" name="attempt" value={attempt} />
        <Name>{login}</Name>
        <button class="link" type="submit" name="action" value="restart">
          {props.mayCancel ? 'Cancel' : 'Start again'}
        </button>
      </form>
    </>
  )
  return { title: flaggedTitle(parts.title, problem), content, script: parts.script }
}

export function chooseFactorView(props: Omit<StepProps, 'method'>): View {
  return stepView(props, {
    title: 'Add a second step',
    lead: 'Choose how you will show that it’s you when you sign in.',
  })
}

export function StepForm({
  attempt,
  method,
  action,
  children,
}: StepProps & { action?: 'send' | 'keep'; children: ComponentChildren }) {
  return (
    <form method="post" action={PATHS.signInStep}>
      <input type="hidden" name="attempt" value={attempt} />
      <input type="hidden" name="method" value={method} />
      {action && <input type="hidden" name="action" value={action} />}
      {children}
    </form>
  )
}

function MethodLinks({ attempt, methods }: Pick<StepProps, 'attempt' | 'methods'>) {
  return (
    <ul class="options">
      {methods.map((method) => (
        <li key={method}>
          <a href={stepUrl(attempt, method)}>
            <strong>{METHOD_NAMES[method].name}</strong>
            <span class="note">{METHOD_NAMES[method].hint}</span>
          </a>
        </li>
      ))}
    </ul>
  )
}
