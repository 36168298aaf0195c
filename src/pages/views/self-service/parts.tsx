import type { ComponentChildren } from 'preact'
import { LINK_MINUTES } from '../../../signin/self-service/mailed-links.ts'
import { stepUrl } from '../factors/step-form.tsx'
import { flaggedBy, flaggedTitle, Heading, Problem, Submit, type View } from '../layout.tsx'
import { PasswordField } from '../password-field.tsx'

export interface Asking {
  attempt: string
  username?: string
  problem?: string
}

interface Wording {
  title: string
  lead: string
  label: string
  action: string
}

export function askForLinkView({ attempt, username, problem }: Asking, wording: Wording): View {
  const { title, lead, label, action } = wording
  const content = (
    <>
      <Heading title={title}>{lead}</Heading>
      <Problem text={problem} />
      <form method="post" action={action}>
        <input type="hidden" name="attempt" value={attempt} />
        <div class="field">
          <label for="username">{label}</label>
          <input
            id="username"
            name="username"
            type="text"
            inputmode="email"
            value={username}
            autocomplete="username"
            autocapitalize="none"
            spellcheck={false}
            required
            autofocus
            {...flaggedBy(problem)}
          />
        </div>
        <Submit>Email me a link</Submit>
      </form>
      <BackToSignIn attempt={attempt} />
    </>
  )
  return { title: flaggedTitle(title, problem), content }
}

export function linkSentView(attempt: string, lead: ComponentChildren): View {
  const title = 'Check your email'
  const content = (
    <>
      <Heading title={title}>{lead}</Heading>
      <p class="note">
        The link works for {LINK_MINUTES} minutes. Open it in this browser to go on where you left
        off. If nothing comes, look in your spam folder.
      </p>
      <BackToSignIn attempt={attempt} />
    </>
  )
  return { title, content }
}

function BackToSignIn({ attempt }: { attempt: string }) {
  return (
    <a class="alternative" href={stepUrl(attempt)}>
      Back to sign in
    </a>
  )
}

interface NewPasswordProps {
  login: string
  label: string
  minLength: number
  problem?: string
  autofocus: boolean
}

/** The login is there for password managers, which file the password under it. */
export function NewPasswordField({
  login,
  label,
  minLength,
  problem,
  autofocus,
}: NewPasswordProps) {
  return (
    <>
      <input name="username" type="text" value={login} autocomplete="username" readonly hidden />
      <PasswordField
        label={label}
        autocomplete="new-password"
        autofocus={autofocus}
        aria-describedby="password-hint"
        {...flaggedBy(problem)}
      >
        <p id="password-hint" class="note">
          At least {minLength} characters. Spaces are welcome.
        </p>
      </PasswordField>
    </>
  )
}
