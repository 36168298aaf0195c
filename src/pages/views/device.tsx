import { PATHS } from '../paths.ts'
import { Heading, Name, type View } from './layout.tsx'

interface Props {
  formToken: string
  code: string
  problem?: string
}

export function activationView({ formToken, code, problem }: Props): View {
  const flagged = problem && ({ 'aria-invalid': true, 'aria-describedby': 'problem' } as const)
  const content = (
    <>
      <Heading title="Connect a device">Enter the code that your device shows.</Heading>
      {problem && (
        <p id="problem" class="alert" role="alert">
          {problem}
        </p>
      )}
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
    <Heading title="Your device is connected">
      <Name>{appName}</Name> will go on in a few seconds. You can close this page.
    </Heading>
  )
  return { title: 'Device connected', content }
}

export function deviceDeniedView(): View {
  const content = (
    <Heading title="The device was not connected">
      It has no access. You can close this page.
    </Heading>
  )
  return { title: 'Device not connected', content }
}
