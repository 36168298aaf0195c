import type { UnfitDetail } from '../../../signin/self-service/registrations.ts'
import { PATHS } from '../../paths.ts'
import { flaggedBy, flaggedTitle, Heading, Name, Problem, Submit, type View } from '../layout.tsx'
import { REVEAL_SCRIPT } from '../password-field.tsx'
import { LinkFields, type LinkForm } from './links.tsx'
import { type Asking, askForLinkView, linkSentView, NewPasswordField } from './parts.tsx'

export function registerView(asking: Asking): View {
  return askForLinkView(asking, {
    title: 'Create an account',
    lead: 'First we’ll email you a link, to confirm that the address is yours.',
    label: 'Email',
    action: PATHS.register,
  })
}

export function registrationSentView(attempt: string, email: string): View {
  return linkSentView(
    attempt,
    <>
      A message is on its way to <Name>{email}</Name>.
    </>,
  )
}

interface Props {
  link: LinkForm
  email: string
  minLength: number
  firstName?: string
  lastName?: string
  problem?: UnfitDetail
}

export function accountDetailsView(props: Props): View {
  const { link, email, minLength, firstName, lastName, problem } = props
  const problemIn = (field: UnfitDetail['field']) =>
    problem?.field === field ? problem.message : undefined
  const focus = problem?.field ?? 'firstName'
  const title = 'Finish your account'
  const content = (
    <>
      <Heading title={title}>
        You will sign in as <Name>{email}</Name>
      </Heading>
      <Problem text={problem?.message} />
      <form method="post" action={PATHS.registrationLink}>
        <LinkFields {...link} />
        <div class="field">
          <label for="firstName">First name</label>
          <input
            id="firstName"
            name="firstName"
            type="text"
            value={firstName}
            autocomplete="given-name"
            required
            autofocus={focus === 'firstName'}
            {...flaggedBy(problemIn('firstName'))}
          />
        </div>
        <div class="field">
          <label for="lastName">Last name (optional)</label>
          <input
            id="lastName"
            name="lastName"
            type="text"
            value={lastName}
            autocomplete="family-name"
            autofocus={focus === 'lastName'}
            {...flaggedBy(problemIn('lastName'))}
          />
        </div>
        <NewPasswordField
          login={email}
          label="Password"
          minLength={minLength}
          problem={problemIn('password')}
          autofocus={focus === 'password'}
        />
        <Submit>Create account</Submit>
      </form>
    </>
  )
  return { title: flaggedTitle(title, problem), content, script: REVEAL_SCRIPT }
}
