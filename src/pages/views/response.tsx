import { Heading, Submit, type View } from './layout.tsx'

type Fields = Record<string, string | undefined>

const TITLE = 'Returning to the app'

/** OAuth 2.0 Form Post Response Mode §2 */
export function formPostView(uri: string, fields: Fields): View {
  const sent = Object.entries(fields).filter(([, value]) => value !== undefined)
  const content = (
    <>
      <Heading title={TITLE}>This takes only a moment.</Heading>
      <form method="post" action={uri}>
        {sent.map(([name, value]) => (
          <input key={name} type="hidden" name={name} value={value} />
        ))}
        <noscript>
          <Submit>Continue</Submit>
        </noscript>
      </form>
    </>
  )
  return { title: TITLE, content, script: 'document.forms[0].submit()' }
}

const POST_MESSAGE_SCRIPT = `
const { origin, message } = document.getElementById('response').dataset
const app = window.parent === window ? window.opener : window.parent
app?.postMessage(JSON.parse(message), origin)
`

/** Okta's web message: a flat object, posted to the origin of the redirect URI alone. */
export function postMessageView(uri: string, fields: Fields): View {
  const content = (
    <div id="response" data-origin={new URL(uri).origin} data-message={JSON.stringify(fields)}>
      <Heading title={TITLE}>You can close this window.</Heading>
    </div>
  )
  return { title: TITLE, content, script: POST_MESSAGE_SCRIPT }
}
