import type { LinkPurpose } from '../../../provisioning/users/password-links.ts'
import { PATHS } from '../../paths.ts'
import { flaggedTitle, Heading, Name, Problem, Submit, type View } from '../layout.tsx'
import { REVEAL_SCRIPT } from '../password-field.tsx'
import { LinkFields, type LinkForm } from './links.tsx'
import { type Asking, askForLinkView, linkSentView, NewPasswordField } from './parts.tsx'

export function forgotPasswordView(asking: Asking): View {
  return askForLinkView(asking, {
    title: 'Forgot your password?',
    lead: 'Enter what you sign in with, and we’ll email you a link to choose a new one.',
    label: 'Username or email',
    action: PATHS.forgotPassword,
  })
}

export function resetSentView(attempt: string): View {
  return linkSentView(attempt, 'If that account exists, a message is on its way to its address.')
}

export function resetLinkView(link: LinkForm, login: string, purpose?: LinkPurpose): View {
  const title = purpose === 'activation' ? 'Activate your account' : 'Reset your password'
  const content = (
    <>
      <Heading title={title}>
        for <Name>{login}</Name>
      </Heading>
      <form method="post" action={PATHS.resetLink}>
        <LinkFields {...link} />
        <Submit>Continue</Submit>
      </form>
    </>
  )
  return { title, content }
}

const WORDING = {
  first: {
    title: 'Choose a password',
    lead: 'You will use it to sign in as',
    submit: 'Set password',
  },
  expired: {
    title: 'Your password has expired',
    lead: 'Choose a new one for',
    submit: 'Change password',
  },
  reset: { title: 'Choose a new password', lead: 'This signs', submit: 'Change password' },
}

interface Props {
  occasion: keyof typeof WORDING
  attempt: string
  login: string
  minLength: number
  problem?: string
}

export function newPasswordView({ occasion, attempt, ...field }: Props): View {
  const { title, lead, submit } = WORDING[occasion]
  const content = (
    <>
      <Heading title={title}>
        {lead} <Name>{field.login}</Name>
        {occasion === 'reset' && ' out everywhere.'}
      </Heading>
      <Problem text={field.problem} />
      <form method="post" action={PATHS.newPassword}>
        <input type="hidden" name="attempt" value={attempt} />
        <NewPasswordField label="New password" autofocus {...field} />
        <Submit>{submit}</Submit>
      </form>
    </>
  )
  return { title: flaggedTitle(title, field.problem), content, script: REVEAL_SCRIPT }
}
