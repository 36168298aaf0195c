import { PATHS } from '../paths.ts'
import { Account } from './account.tsx'
import { Heading, Submit, type View } from './layout.tsx'

interface SignedIn {
  login: string
  formToken: string
}

export function confirmSignOutView({ login, formToken }: SignedIn): View {
  const content = (
    <>
      <Heading title="Sign out?">You will have to sign in again the next time an app asks.</Heading>
      <Account login={login} />
      <SignOutForm formToken={formToken} />
      <a class="alternative" href={PATHS.home}>
        Stay signed in
      </a>
    </>
  )
  return { title: 'Sign out', content }
}

export function signedOutView(): View {
  const content = (
    <Heading title="You are signed out">
      You may still be signed in to the apps that you used. On a shared computer, close the browser
      too.
    </Heading>
  )
  return { title: 'Signed out', content }
}

/** `Refresh` goes on once the frames have loaded. This is for an app that never answers. */
const IMPATIENCE_SCRIPT = `
const timer = setTimeout(() => location.replace(document.getElementById('onward').href), 3000)
addEventListener('load', () => clearTimeout(timer))
`

/** Front-Channel Logout §2: the browser calls on each app in a hidden frame. */
export function signingOutView(logoutUris: string[], returnTo: string | undefined): View {
  const onward = returnTo && (
    <>
      <Heading title="Signing you out">This takes only a moment.</Heading>
      <a id="onward" class="alternative" href={returnTo}>
        Continue
      </a>
    </>
  )
  const content = (
    <>
      {onward || signedOutView().content}
      {logoutUris.map((uri) => (
        <iframe
          key={uri}
          src={uri}
          title="Sign-out"
          sandbox="allow-scripts allow-same-origin"
          hidden
        />
      ))}
    </>
  )
  const frames = logoutUris.map((uri) => new URL(uri).origin)
  return { title: 'Signed out', content, frames, script: returnTo && IMPATIENCE_SCRIPT }
}

export function homeView(signedIn: SignedIn | undefined): View {
  if (!signedIn) {
    const content = (
      <>
        <Heading title="You are not signed in">
          Open the app that you want to use. It will send you here to sign in.
        </Heading>
        <AccountLink />
      </>
    )
    return { title: 'Not signed in', content }
  }
  const content = (
    <>
      <Heading title="You are signed in">Open the app that you want to use.</Heading>
      <Account login={signedIn.login} />
      <AccountLink />
      <SignOutForm formToken={signedIn.formToken} />
    </>
  )
  return { title: 'Signed in', content }
}

function AccountLink() {
  return (
    <a class="button" href={PATHS.account}>
      Manage your account
    </a>
  )
}

export function SignOutForm({ formToken }: { formToken: string }) {
  return (
    <form method="post" action={PATHS.signOut}>
      <input type="hidden" name="token" value={formToken} />
      <Submit>Sign out</Submit>
    </form>
  )
}
