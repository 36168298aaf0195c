import { PATHS } from '../paths.ts'
import { Account } from './account.tsx'
import { Heading, type View } from './layout.tsx'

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

export function homeView(signedIn: SignedIn | undefined): View {
  if (!signedIn) {
    const content = (
      <Heading title="You are not signed in">
        Open the app that you want to use. It will send you here to sign in.
      </Heading>
    )
    return { title: 'Not signed in', content }
  }
  const content = (
    <>
      <Heading title="You are signed in">Open the app that you want to use.</Heading>
      <Account login={signedIn.login} />
      <SignOutForm formToken={signedIn.formToken} />
    </>
  )
  return { title: 'Signed in', content }
}

function SignOutForm({ formToken }: { formToken: string }) {
  return (
    <form method="post" action={PATHS.signOut}>
      <input type="hidden" name="token" value={formToken} />
      <button class="primary" type="submit">
        Sign out
      </button>
    </form>
  )
}
