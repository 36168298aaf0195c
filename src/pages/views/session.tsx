import { PATHS } from '../paths.ts'
import { Heading, Name, type View } from './layout.tsx'

interface SignedIn {
  login: string
  formToken: string
}

export function confirmSignOutView({ login, formToken }: SignedIn): View {
  const content = (
    <>
      <Heading title="Sign out?">
        You are signed in as <Name>{login}</Name>. To stay signed in, close this page.
      </Heading>
      <SignOutForm formToken={formToken} />
    </>
  )
  return { title: 'Sign out', content }
}

export function signedOutView(): View {
  const content = (
    <Heading title="You are signed out">
      Apps that you used may keep you signed in to them. On a shared computer, close the browser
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
      <Heading title="You are signed in">
        as <Name>{signedIn.login}</Name>
      </Heading>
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
