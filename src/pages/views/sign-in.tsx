import type { JsonObject } from '../../store/json.ts'
import { PATHS } from '../paths.ts'
import { PASSKEY_SCRIPT, PasskeyButton } from './factors/passkey.tsx'
import { flaggedBy, flaggedTitle, Heading, Name, Problem, Submit, type View } from './layout.tsx'
import { PasswordField, REVEAL_SCRIPT } from './password-field.tsx'
import { LinkNotice, ProviderButtons, type ProviderChoices } from './providers.tsx'
import { SelfServiceLinks } from './self-service/links.tsx'

interface Props extends ProviderChoices {
  attempt: string
  appName: string
  username?: string
  problem?: string
  notice?: string
  offersReset: boolean
  offersRegistration: boolean
  /** Left out where passkeys are not offered. */
  passkeyOptions?: JsonObject
}

export function signInView(props: Props): View {
  const { attempt, appName, username, problem, passkeyOptions } = props
  const flagged = flaggedBy(problem)
  const content = (
    <>
      <Heading title="Sign in">
        to continue to <Name>{appName}</Name>
      </Heading>
      <Problem text={problem} />
      {props.notice && (
        <p class="panel" role="status">
          {props.notice}
        </p>
      )}
      <LinkNotice offer={props.offer} />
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
        <PasswordField
          label="Password"
          autocomplete="current-password"
          autofocus={Boolean(username)}
          {...flagged}
        />
        <Submit>Sign in</Submit>
      </form>
      {passkeyOptions && (
        <form method="post" action={PATHS.signInPasskey}>
          <input type="hidden" name="attempt" value={attempt} />
          <PasskeyButton options={passkeyOptions}>Use a passkey</PasskeyButton>
        </form>
      )}
      <ProviderButtons {...props} />
      <SelfServiceLinks {...props} />
    </>
  )
  const script = REVEAL_SCRIPT + (passkeyOptions ? PASSKEY_SCRIPT : '')
  return { title: flaggedTitle('Sign in', problem), content, script }
}
