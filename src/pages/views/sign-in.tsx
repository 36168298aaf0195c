import { PATHS } from '../paths.ts'
import { Heading, Name, type View } from './layout.tsx'

interface Props {
  attempt: string
  appName: string
  username?: string
  problem?: string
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

export function signInView({ attempt, appName, username, problem }: Props): View {
  const flagged = problem && ({ 'aria-invalid': true, 'aria-describedby': 'problem' } as const)
  const content = (
    <>
      <Heading title="Sign in">
        to continue to <Name>{appName}</Name>
      </Heading>
      {problem && (
        <p id="problem" class="alert" role="alert">
          {problem}
        </p>
      )}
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
    </>
  )
  return { title: problem ? 'Error: Sign in' : 'Sign in', content, script: REVEAL_SCRIPT }
}
