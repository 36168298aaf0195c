import { flaggedBy, Name, Submit, type View } from '../layout.tsx'
import { StepForm, type StepProps, stepView } from './step-form.tsx'

export function enterCodeView(props: StepProps, sentTo?: string): View {
  const body = (
    <>
      <CodeForm {...props} />
      {sentTo && (
        <StepForm {...props} action="send">
          <button class="link" type="submit">
            {props.method === 'voice' ? 'Call again' : 'Send a new code'}
          </button>
        </StepForm>
      )}
      {props.isEnrolling && props.method !== 'email' && (
        <details>
          <summary>Use another number</summary>
          <PhoneForm {...props} problem={undefined} />
        </details>
      )}
    </>
  )
  if (props.method === 'recovery') {
    return stepView(props, {
      title: 'Enter a recovery code',
      lead: 'Each of them works once.',
      body,
    })
  }
  const lead = sentTo ? (
    <>
      {props.method === 'voice' ? 'We are calling' : 'We sent it to'} <Name>{sentTo}</Name>.
    </>
  ) : (
    'Open your authenticator app to get it.'
  )
  return stepView(props, { title: 'Enter your code', lead, body })
}

export function sendCodeView(props: StepProps, recipient: string): View {
  const lead = (
    <>
      {props.method === 'voice' ? 'We will call' : 'We will send a code to'}{' '}
      <Name>{recipient}</Name>.
    </>
  )
  const body = (
    <StepForm {...props} action="send">
      <SendButton {...props} />
    </StepForm>
  )
  return stepView(props, { title: 'Get a code', lead, body })
}

export function enterPhoneView(props: StepProps): View {
  return stepView(props, {
    title: 'Add your phone',
    lead: 'You will get a code on it when you sign in.',
    body: <PhoneForm {...props} autofocus />,
  })
}

function PhoneForm(props: StepProps & { autofocus?: boolean }) {
  return (
    <StepForm {...props} action="send">
      <div class="field">
        <label for="phone">Phone number, with its country code</label>
        <input
          id="phone"
          name="phone"
          type="tel"
          autocomplete="tel"
          placeholder="+1 415 555 0100"
          required
          autofocus={props.autofocus}
          {...flaggedBy(props.problem)}
        />
      </div>
      <SendButton {...props} />
    </StepForm>
  )
}

export function totpSetupView(
  props: StepProps,
  key: { secret: string; uri: string; modules: boolean[][] },
): View {
  const body = (
    <>
      <div class="setup">
        <QrCode modules={key.modules} />
        <p class="note">
          Or <a href={key.uri}>open the app</a>, or type this key:
        </p>
        <code id="key">{key.secret.replaceAll(/.{4}(?=.)/g, '$& ')}</code>
      </div>
      <CodeForm {...props} />
    </>
  )
  const lead = 'Scan this with the app, and enter the code that it then shows.'
  return stepView(props, { title: 'Set up an authenticator app', lead, body })
}

function CodeForm(props: StepProps) {
  const isRecovery = props.method === 'recovery'
  return (
    <StepForm {...props}>
      <div class="field">
        <label for="code">Code</label>
        <input
          id="code"
          class="code"
          name="code"
          type="text"
          inputmode={isRecovery ? 'text' : 'numeric'}
          autocomplete={isRecovery ? 'off' : 'one-time-code'}
          autocapitalize="characters"
          spellcheck={false}
          required
          autofocus={!(props.isEnrolling && props.method === 'totp')}
          {...flaggedBy(props.problem)}
        />
      </div>
      <Submit>Verify</Submit>
    </StepForm>
  )
}

function SendButton({ method }: StepProps) {
  return <Submit>{method === 'voice' ? 'Call me' : 'Send the code'}</Submit>
}

/** Black on white in every theme, since not all scanners read the reverse. */
function QrCode({ modules }: { modules: boolean[][] }) {
  const squares = modules.flatMap((row, y) =>
    row.map((isDark, x) => (isDark ? `M${x} ${y}h1v1h-1z` : '')),
  )
  const size = modules.length
  return (
    <svg
      class="qr"
      viewBox={`0 0 ${size} ${size}`}
      role="img"
      aria-label="QR code"
      shape-rendering="crispEdges"
    >
      <rect width={size} height={size} fill="#fff" />
      <path d={squares.join('')} fill="#000" />
    </svg>
  )
}
