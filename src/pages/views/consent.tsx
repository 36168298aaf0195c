import type { Scope } from '../../registry/scopes.ts'
import { PATHS } from '../paths.ts'
import { Account } from './account.tsx'
import { Heading, type View } from './layout.tsx'

interface Props {
  attempt: string
  question: string
  appName: string
  login: string
  scopes: Scope[]
  /** The code of the device that asks, if one does. */
  userCode?: string
}

/** Each checkbox has a name of its own, since a repeated parameter is refused. */
export function scopeField(scope: string): string {
  return `scope:${scope}`
}

export function consentView({ attempt, question, appName, login, scopes, userCode }: Props): View {
  const title = (
    <>
      <bdi>{appName}</bdi> asks for access
    </>
  )
  const content = (
    <>
      <Heading title={title}>
        Allow it only if{' '}
        {userCode ? 'a device in front of you shows this code' : 'you trust this app'}.
      </Heading>
      {userCode && <DeviceCode code={userCode} />}
      <Account login={login} />
      <form method="post" action={PATHS.consent}>
        <input type="hidden" name="attempt" value={attempt} />
        <input type="hidden" name="question" value={question} />
        <div>
          <h2 class="caption">The app will be able to:</h2>
          <ul class="scopes">
            {scopes.map((scope) => (
              <li key={scope.name}>
                <ScopeRow scope={scope} />
              </li>
            ))}
          </ul>
        </div>
        {!userCode && <p class="note">What you allow is remembered.</p>}
        <div class="choices">
          <button type="submit" name="decision" value="deny">
            Deny
          </button>
          <button class="primary" type="submit" name="decision" value="allow">
            Allow
          </button>
        </div>
      </form>
    </>
  )
  return { title: 'Allow access', content }
}

/** RFC 8628 §5.4 */
function DeviceCode({ code }: { code: string }) {
  return (
    <div class="device">
      <p class="code">{code}</p>
      <p class="note">
        Did somebody send you this code or a link? Choose Deny, or they get into your account.
      </p>
    </div>
  )
}

function ScopeRow({ scope }: { scope: Scope }) {
  const text = (
    <span>
      {scope.displayName ?? scope.name} {scope.optional && <span class="tag">Optional</span>}
      {scope.description && <span class="note">{scope.description}</span>}
    </span>
  )
  if (scope.optional) {
    return (
      <label class="scope">
        <input type="checkbox" name={scopeField(scope.name)} checked />
        {text}
      </label>
    )
  }
  return (
    <div class="scope">
      <svg
        viewBox="0 0 18 18"
        fill="none"
        stroke="currentColor"
        stroke-width="2"
        aria-hidden="true"
      >
        <path d="m3 9.5 4 4 8-9" stroke-linecap="round" stroke-linejoin="round" />
      </svg>
      {text}
    </div>
  )
}
