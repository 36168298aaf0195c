import type { PushPrompt } from '../../signin/push-prompts.ts'
import { MINUTE } from '../../time/clock.ts'
import { PATHS } from '../paths.ts'
import { type AppRequest, AppRequests } from './app-requests.tsx'
import { Heading, Name, type View } from './layout.tsx'

interface Props {
  isSetUp: boolean
  prompts: PushPrompt[]
  requests: AppRequest[]
  isSignedIn: boolean
  formToken: string
  now: number
}

export function approvalsView(props: Props): View {
  const { isSetUp, isSignedIn, prompts, requests, formToken, now } = props
  if (prompts.length > 0 || requests.length > 0) {
    const content = (
      <>
        <Heading title="Is this you?">
          Approve only a sign-in that you have just begun yourself.
        </Heading>
        {prompts.map((prompt) => (
          <PromptForm key={prompt.id} prompt={prompt} formToken={formToken} now={now} />
        ))}
        <AppRequests requests={requests} />
      </>
    )
    return { title: 'Approve a sign-in', content }
  }
  const content = isSetUp ? (
    <>
      <Heading title="Nothing waits">A sign-in that needs your approval will show here.</Heading>
      <a class="alternative" href={PATHS.approvals}>
        Look again
      </a>
    </>
  ) : (
    <>
      <Heading title="This browser can’t approve sign-ins">
        Open this page on the browser that you set up for approvals.
      </Heading>
      {isSignedIn && <p class="panel">No app is waiting for your answer.</p>}
      <a class="alternative" href={PATHS.approvalsSignIn}>
        {isSignedIn ? 'Look again' : 'Sign in to see requests from apps'}
      </a>
    </>
  )
  return { title: 'Approvals', content }
}

function PromptForm({
  prompt,
  formToken,
  now,
}: {
  prompt: PushPrompt
  formToken: string
  now: number
}) {
  const { id, user, appName, browser, address, startedAt } = prompt
  const minutes = Math.floor((now - startedAt) / MINUTE)
  return (
    <form method="post" action={PATHS.approvals}>
      <input type="hidden" name="token" value={formToken} />
      <input type="hidden" name="prompt" value={id} />
      <p class="panel">
        <Name>{user.login}</Name> is signing in to <Name>{appName}</Name>
        <span class="note">
          {browser} · {address} · {minutes < 1 ? 'just now' : `${minutes} min ago`}
        </span>
      </p>
      <div class="field">
        <label for={`number-${id}`}>The number that the sign-in shows</label>
        <input
          id={`number-${id}`}
          class="code"
          name="code"
          type="text"
          inputmode="numeric"
          autocomplete="off"
          required
        />
      </div>
      {/* Approve comes first, since Enter presses the first button. */}
      <div class="choices">
        <button class="primary" type="submit" name="decision" value="allow">
          Approve
        </button>
        <button type="submit" name="decision" value="deny" formnovalidate>
          Deny
        </button>
      </div>
    </form>
  )
}

const OUTCOMES = {
  approved: ['Sign-in approved', 'It goes on by itself. You can close this page.'],
  denied: ['Sign-in denied', 'If it was not you, somebody may know your password. Change it now.'],
  mismatched: [
    'That was not the number',
    'The sign-in was denied. If it was you, send a new request.',
  ],
} as const

export function pushAnsweredView(outcome: keyof typeof OUTCOMES): View {
  const [title, text] = OUTCOMES[outcome]
  return { title, content: <Heading title={title}>{text}</Heading> }
}
