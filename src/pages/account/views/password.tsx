import { Account } from '../../views/account.tsx'
import {
  flaggedBy,
  flaggedTitle,
  Heading,
  Problem,
  Submit,
  type View,
} from '../../views/layout.tsx'
import { PasswordField, REVEAL_SCRIPT } from '../../views/password-field.tsx'
import { ACCOUNT_PATHS } from '../paths.ts'

export interface PasswordProblem {
  field: 'current' | 'password'
  text: string
}

interface Props {
  login: string
  minLength: number
  formToken: string
  problem?: PasswordProblem
}

export function passwordView({ login, minLength, formToken, problem }: Props): View {
  const flagged = (field: PasswordProblem['field']) =>
    flaggedBy(problem?.field === field ? problem.text : undefined)
  const title = 'Change your password'
  const content = (
    <>
      <Heading title={title}>
        You stay signed in here. Other browsers and your apps are signed out, and any accounts that
        you have linked are unlinked.
      </Heading>
      <Account login={login} />
      <Problem text={problem?.text} />
      <form method="post" action={ACCOUNT_PATHS.password}>
        <input type="hidden" name="token" value={formToken} />
        {/* Tells a password manager which entry to update. */}
        <input type="text" name="username" value={login} autocomplete="username" hidden />
        <div class="field">
          <label for="current">Current password</label>
          <input
            id="current"
            name="current"
            type="password"
            autocomplete="current-password"
            required
            autofocus
            {...flagged('current')}
          />
        </div>
        <PasswordField
          label="New password"
          autocomplete="new-password"
          aria-describedby="advice"
          {...flagged('password')}
        >
          <p id="advice" class="note">
            At least {minLength} characters. A few unrelated words are easy to remember and hard to
            guess.
          </p>
        </PasswordField>
        <Submit>Change password</Submit>
      </form>
      <a class="alternative" href={ACCOUNT_PATHS.overview}>
        Cancel
      </a>
    </>
  )
  return { title: flaggedTitle(title, problem), content, script: REVEAL_SCRIPT }
}
