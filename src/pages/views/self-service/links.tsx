import { appendQuery } from '../../../http/urls.ts'
import { PATHS } from '../../paths.ts'
import { Heading, type View } from '../layout.tsx'

/** The hidden fields of a form that a mailed link leads to. */
export interface LinkForm {
  token: string
  formToken: string
}

export function LinkFields({ token, formToken }: LinkForm) {
  return (
    <>
      <input type="hidden" name="token" value={token} />
      <input type="hidden" name="formToken" value={formToken} />
    </>
  )
}

export function SelfServiceLinks(props: {
  attempt: string
  offersReset: boolean
  offersRegistration: boolean
}) {
  const { attempt, offersReset, offersRegistration } = props
  if (!offersReset && !offersRegistration) return null
  return (
    <div class="self-service">
      {offersReset && (
        <a class="alternative" href={appendQuery(PATHS.forgotPassword, { attempt })}>
          Forgot your password?
        </a>
      )}
      {offersRegistration && (
        <a class="alternative" href={appendQuery(PATHS.register, { attempt })}>
          Create an account
        </a>
      )}
    </div>
  )
}

export function deadLinkView(askAgainAt: string | undefined): View {
  const title = 'This link no longer works'
  const content = (
    <>
      <Heading title={title}>A link works once, and for a limited time.</Heading>
      {askAgainAt && (
        <a class="button primary" href={askAgainAt}>
          Ask for a new link
        </a>
      )}
      <p class="note">If your administrator gave you the link, ask them for another.</p>
    </>
  )
  return { title, content }
}
