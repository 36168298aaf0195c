import { PATHS } from '../paths.ts'
import { flaggedBy, Heading, Name, Problem, type View } from './layout.tsx'

interface Props {
  formToken: string
  code: string
  problem?: string
}

export function activationView({ formToken, code, problem }: Props): View {
  const flagged = flaggedBy(problem)
  const content = (
    <>
      <Heading title="Connect a device">
        {code && !problem
          ? 'Check that your device shows this code.'
          : 'Enter the code that your device shows.'}
      </Heading>
      <Problem text={problem} />
      <form method="post" action={PATHS.activate}>
        <input type="hidden" name="token" value={formToken} />
        <div class="field">
          <label for="code">Code</label>
          <input
            id="code"
            class="code"
            name="code"
            type="text"
            value={code}
            autocomplete="off"
            autocapitalize="characters"
            autocorrect="off"
            spellcheck={false}
            required
            autofocus
            {...flagged}
          />
        </div>
        <button class="primary" type="submit">
          Continue
        </button>
      </form>
    </>
  )
  return { title: problem ? 'Error: Connect a device' : 'Connect a device', content }
}

export function deviceConnectedView(appName: string): View {
  const content = (
    <>
      <Mark of="allowed" />
      <Heading title="Your device is connected">
        <Name>{appName}</Name> will be signed in within a few seconds. You can close this page.
      </Heading>
    </>
  )
  return { title: 'Device connected', content }
}

export function deviceDeniedView(appName: string): View {
  const content = (
    <>
      <Mark of="denied" />
      <Heading title="The device was not connected">
        <Name>{appName}</Name> got no access from this code. You can close this page.
      </Heading>
    </>
  )
  return { title: 'Device not connected', content }
}

export function staleCodeView(): View {
  const content = (
    <>
      <Heading title="This code no longer works">
        It has expired, or has been used. Start again on your device to get a new one.
      </Heading>
      <form method="get" action={PATHS.activate}>
        <button class="primary" type="submit">
          Enter another code
        </button>
      </form>
    </>
  )
  return { title: 'Code no longer works', content }
}

const MARKS = { allowed: 'm7 12.5 3.5 3.5 6.5-7.5', denied: 'm8.5 8.5 7 7m0-7-7 7' }

/** The outcome at a glance, for somebody whose eyes are on the other screen. */
export function Mark({ of }: { of: keyof typeof MARKS }) {
  return (
    <svg class="mark" viewBox="0 0 24 24" fill="none" stroke="currentColor" aria-hidden="true">
      <circle cx="12" cy="12" r="11" />
      <path d={MARKS[of]} />
    </svg>
  )
}
