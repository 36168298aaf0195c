import { PATHS } from '../paths.ts'
import { flaggedBy, flaggedTitle, Heading, Problem, Submit, type View } from './layout.tsx'
import { Outcome } from './outcome.tsx'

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
        <Submit>Continue</Submit>
      </form>
    </>
  )
  return { title: flaggedTitle('Connect a device', problem), content }
}

export function deviceConnectedView(appName: string): View {
  const content = (
    <Outcome of="allowed" title="Your device is connected" appName={appName}>
      will be signed in within a few seconds.
    </Outcome>
  )
  return { title: 'Device connected', content }
}

export function deviceDeniedView(appName: string): View {
  const content = (
    <Outcome of="denied" title="The device was not connected" appName={appName}>
      got no access from this code.
    </Outcome>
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
        <Submit>Enter another code</Submit>
      </form>
    </>
  )
  return { title: 'Code no longer works', content }
}
