import type { Scope } from '../../registry/scopes.ts'
import { PATHS } from '../paths.ts'
import { Account } from './account.tsx'
import { Heading, type View } from './layout.tsx'
import { type UnverifiedApp, UnverifiedNotice } from './unverified.tsx'

interface Props {
  attempt: string
  question: string
  appName: string
  login: string
  scopes: Scope[]
  /** Set if the app is not in this browser. It has what the user can tell the request by. */
  device?: { userCode?: string; bindingMessage?: string }
  resources?: string[]
  unverified?: UnverifiedApp
}

/** Each checkbox has a name of its own, since a repeated parameter is refused. */
export function scopeField(scope: string): string {
  return `scope:${scope}`
}

export function consentView(props: Props): View {
  const { attempt, question, appName, login, scopes, device, resources, unverified } = props
  const title = (
    <>
      <bdi>{appName}</bdi> asks for access
    </>
  )
  const content = (
    <>
      <Heading title={title}>Allow it only if {conditionFor(device)}.</Heading>
      {unverified && <UnverifiedNotice {...unverified} />}
      {device?.userCode && <DeviceCode code={device.userCode} />}
      {device?.bindingMessage && <BindingMessage text={device.bindingMessage} />}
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
        {resources && <Resources resources={resources} />}
        {!device && !unverified && <p class="note">What you allow is remembered.</p>}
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

function conditionFor(device: Props['device']): string {
  if (!device) return 'you trust this app'
  if (device.userCode) return 'a device in front of you shows this code'
  return `you began this yourself${device.bindingMessage ? ', and were given this same message' : ''}`
}

function Resources({ resources }: { resources: string[] }) {
  return (
    <div>
      <h2 class="caption">It can use this access at:</h2>
      <ul class="resources">
        {resources.map((resource) => (
          <li key={resource}>{resource}</li>
        ))}
      </ul>
    </div>
  )
}

/** CIBA Core §7.1. The words are the client's, and must not pass for ours. */
function BindingMessage({ text }: { text: string }) {
  return (
    <div class="device">
      <p class="note">The app’s message</p>
      <p class="message">
        <bdi>{text}</bdi>
      </p>
    </div>
  )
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
