import type { JsonObject } from '../../../store/json.ts'
import type { View } from '../layout.tsx'
import { StepForm, type StepProps, stepView } from './step-form.tsx'

/** Runs the ceremony of the page's passkey button, and posts its answer in the button's form. */
export const PASSKEY_SCRIPT = `{
const button = document.getElementById('passkey')
const failure = document.getElementById('passkey-failure')
const toBytes = (text) => Uint8Array.from(atob(text.replaceAll('-', '+').replaceAll('_', '/')), (c) => c.charCodeAt(0))
const toText = (bytes) => btoa(String.fromCharCode(...new Uint8Array(bytes))).replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', '')
const withBytes = (item) => ({ ...item, id: toBytes(item.id) })

async function answer() {
  const options = JSON.parse(button.dataset.options)
  const publicKey = {
    ...options,
    challenge: toBytes(options.challenge),
    user: options.user && withBytes(options.user),
    allowCredentials: options.allowCredentials?.map(withBytes),
    excludeCredentials: options.excludeCredentials?.map(withBytes),
  }
  const made = await navigator.credentials[options.user ? 'create' : 'get']({ publicKey })
  const response = {}
  for (const name of ['clientDataJSON', 'attestationObject', 'authenticatorData', 'signature', 'userHandle']) {
    if (made.response[name]?.byteLength) response[name] = toText(made.response[name])
  }
  button.form.elements.credential.value = JSON.stringify({ id: made.id, type: made.type, response })
  button.form.submit()
}

button.hidden = !window.PublicKeyCredential
button.addEventListener('click', () => {
  failure.hidden = true
  answer().catch(({ name }) => {
    failure.textContent = name === 'InvalidStateError'
      ? 'This device already has a passkey for your account.'
      : 'No passkey was used. Try again, or choose another way.'
    failure.hidden = false
  })
})
}`

export function PasskeyButton({
  options,
  isMain,
  children,
}: {
  options: JsonObject
  isMain?: boolean
  children: string
}) {
  return (
    <>
      <input type="hidden" name="credential" />
      <p id="passkey-failure" class="alert" role="alert" hidden />
      <button
        id="passkey"
        class={isMain ? 'primary' : undefined}
        type="button"
        data-options={JSON.stringify(options)}
        hidden
      >
        {children}
      </button>
    </>
  )
}

export function usePasskeyView(props: StepProps, options: JsonObject): View {
  return passkeyView(props, options, 'Use your passkey')
}

export function passkeySetupView(props: StepProps, options: JsonObject): View {
  return passkeyView(props, options, 'Create a passkey')
}

function passkeyView(props: StepProps, options: JsonObject, title: string): View {
  const body = (
    <StepForm {...props}>
      <PasskeyButton options={options} isMain>
        {title}
      </PasskeyButton>
      <noscript>
        <p class="note">Passkeys need JavaScript.</p>
      </noscript>
    </StepForm>
  )
  const lead = 'Your device will ask for your fingerprint, face, PIN or security key.'
  return stepView(props, { title, lead, body, script: PASSKEY_SCRIPT })
}
