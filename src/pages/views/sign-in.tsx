import type { JsonObject } from '../../store/json.ts'
import { PATHS } from '../paths.ts'
import { PASSKEY_SCRIPT, PasskeyButton } from './factors/passkey.tsx'
import { flaggedBy, Heading, Name, Problem, type View } from './layout.tsx'

interface Props {
  attempt: string
  appName: string
  username?: string
  problem?: string
  /** Left out where passkeys are not offered. */
  passkeyOptions?: JsonObject
}

const REVEAL_SCRIPT = `
const field = document.getElementById('password')
const button = document.getElementById('reveal')
const show = (visible) => {
  field.type = visible ? 'text' : 'password'
  button.firstChild.textContent = visible ? 'Hide' : 'Show'
  button.setAttribute('aria-label', button.firstChild.textContent + ' what you typed')
}
button.hidden = false
button.addEventListener('click', () => show(field.type === 'password'))
field.form.addEventListener('submit', () => show(false))
`

export function signInView({ attempt, appName, username, problem, passkeyOptions }: Props): View {
  const flagged = flaggedBy(problem)
  const content = (
    <>
      <Heading title="Sign in">
        to continue to <Name>{appName}</Name>
      </Heading>
      <Problem text={problem} />
      <form method="post" action={PATHS.signIn}>
        <input type="hidden" name="attempt" value={attempt} />
        <div class="field">
          <label for="username">Username or email</label>
          <input
            id="username"
            name="username"
            type="text"
            value={username}
            autocomplete="username"
            autocapitalize="none"
            spellcheck={false}
            required
            autofocus={!username}
            {...flagged}
          />
        </div>
        <div class="field">
          <label for="password">Password</label>
          <div class="with-reveal">
            <input
              id="password"
              name="password"
              type="password"
              autocomplete="current-password"
              required
              autofocus={Boolean(username)}
              {...flagged}
            />
            <button
              id="reveal"
              class="reveal"
              type="button"
              aria-label="Show what you typed"
              hidden
            >
              Show
            </button>
          </div>
        </div>
        <button class="primary" type="submit">
          Sign in
        </button>
      </form>
      {passkeyOptions && (
        <form method="post" action={PATHS.signInPasskey}>
          <input type="hidden" name="attempt" value={attempt} />
          <PasskeyButton options={passkeyOptions}>Use a passkey</PasskeyButton>
        </form>
      )}
    </>
  )
  const script = REVEAL_SCRIPT + (passkeyOptions ? PASSKEY_SCRIPT : '')
  return { title: problem ? 'Error: Sign in' : 'Sign in', content, script }
}
