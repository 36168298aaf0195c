import { PATHS } from '../pages/paths.ts'
import { Account } from '../pages/views/account.tsx'
import { Heading, type View } from '../pages/views/layout.tsx'
import { SignOutForm } from '../pages/views/session.tsx'
import type { Screen } from './page.ts'
import { ButtonLink, Empty } from './parts/blocks.tsx'
import { adminPath } from './paths.ts'

export function notAdministratorView(signedIn: { login: string; formToken: string }): View {
  const title = 'For administrators only'
  const content = (
    <>
      <Heading title={title}>
        This account is not an administrator. Ask one to make it so, or sign in as somebody else.
      </Heading>
      <Account login={signedIn.login} />
      <SignOutForm formToken={signedIn.formToken} />
      <a class="alternative" href={PATHS.account}>
        Go to your account
      </a>
    </>
  )
  return { title, content }
}

export function missingScreen(): Screen {
  const content = (
    <Empty
      title="There is nothing at this address"
      next={<ButtonLink href={adminPath()}>Go to the overview</ButtonLink>}
    >
      It may have been deleted.
    </Empty>
  )
  return { title: 'Page not found', content }
}
