import type { Scope } from '../../registry/scopes.ts'
import { PATHS } from '../paths.ts'
import { Heading, Name, type View } from './layout.tsx'

interface Props {
  attempt: string
  question: string
  appName: string
  login: string
  scopes: Scope[]
}

/** Each checkbox has a name of its own, since a repeated parameter is refused. */
export function scopeField(scope: string): string {
  return `scope:${scope}`
}

export function consentView({ attempt, question, appName, login, scopes }: Props): View {
  const title = (
    <>
      <bdi>{appName}</bdi> asks for access
    </>
  )
  const content = (
    <>
      <Heading title={title}>
        to your account <Name>{login}</Name>. If you allow it, the app can:
      </Heading>
      <form method="post" action={PATHS.consent}>
        <input type="hidden" name="attempt" value={attempt} />
        <input type="hidden" name="question" value={question} />
        <ul class="scopes">
          {scopes.map((scope) => (
            <li key={scope.name}>
              <ScopeRow scope={scope} />
            </li>
          ))}
        </ul>
        <p class="note">Allow this only if you trust the app. What you allow is remembered.</p>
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

function ScopeRow({ scope }: { scope: Scope }) {
  const text = (
    <span>
      {scope.displayName ?? scope.name}
      {scope.description && <span class="note">{scope.description}</span>}
      {scope.optional && <span class="note">Optional</span>}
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
