import { z } from 'zod'
import { nameKey } from '../../directory/names.ts'
import { Refusal } from '../../http/refusal.ts'
import type { Outbound } from '../../outbound/outbound.ts'
import { OutboundError } from '../../outbound/outbound-error.ts'
import type { Installation } from '../../registry/installation.ts'
import { parseJsonObject } from '../../store/json.ts'
import { SECOND } from '../../time/clock.ts'

const TIMEOUT = 10 * SECOND
const MAX_BYTES = 256 * 1024

/** The states that Okta reaches only after the right password. */
const AFTER_PASSWORD = [
  'SUCCESS',
  'PASSWORD_WARN',
  'PASSWORD_EXPIRED',
  'MFA_REQUIRED',
  'MFA_CHALLENGE',
  'MFA_ENROLL',
] as const

const acceptance = z.object({
  status: z.enum(AFTER_PASSWORD),
  _embedded: z.object({
    user: z.object({ id: z.string(), profile: z.object({ login: z.string() }) }),
  }),
})

export type OldOrgVerdict =
  { isRight: true; status: (typeof AFTER_PASSWORD)[number] } | { isRight: false; cause: string }

interface Dependencies {
  url: string
  installation: Installation
  outbound: Outbound
}

/** Asks the Okta org that a user came from. The session or state token in its answer is dropped. */
export async function askOldOrg(
  deps: Dependencies,
  user: { id: string; login: string },
  password: string,
): Promise<OldOrgVerdict> {
  const wrong = (cause: string) => ({ isRight: false, cause }) as const
  const oktaUrl = (await deps.installation.settings()).passwordMigration?.oktaUrl
  if (!oktaUrl) return wrong(`The password of ${user.login} needs passwordMigration, which is off.`)
  // It comes to this when the org's custom domain is moved here.
  if (oktaUrl === deps.url) throw unavailable(oktaUrl, 'that is the URL of this server')

  const answer = await post(deps.outbound, oktaUrl, { username: user.login, password })
  const body = parseJsonObject(answer.body)
  if (answer.status === 401) return wrong(`${oktaUrl} refused the password of ${user.login}.`)
  if (answer.status !== 200) throw unavailable(oktaUrl, `it answered with status ${answer.status}`)
  // Okta says this whatever the password was.
  if (body?.status === 'LOCKED_OUT') return wrong(`${user.login} is locked out at ${oktaUrl}.`)

  const accepted = acceptance.safeParse(body).data
  if (!accepted) throw unavailable(oktaUrl, 'its answer does not say that the password is right')
  const { id, profile } = accepted._embedded.user
  // Okta also takes a short login, which may be somebody else's there.
  if (id !== user.id && nameKey(profile.login) !== nameKey(user.login)) {
    return wrong(`${oktaUrl} took ${user.login} for another user.`)
  }
  return { isRight: true, status: accepted.status }
}

async function post(outbound: Outbound, oktaUrl: string, credentials: object) {
  try {
    return await outbound.post({
      url: `${oktaUrl}/api/v1/authn`,
      chosenBy: 'operator',
      headers: { accept: 'application/json', 'content-type': 'application/json' },
      body: JSON.stringify(credentials),
      deadline: AbortSignal.timeout(TIMEOUT),
      maxBytes: MAX_BYTES,
    })
  } catch (error) {
    throw error instanceof OutboundError ? unavailable(oktaUrl, error.message) : error
  }
}

function unavailable(oktaUrl: string, reason: string): Refusal {
  const description = 'Your password cannot be checked just now. Try again in a minute.'
  return new Refusal('temporarily_unavailable', description, {
    cause: `${oktaUrl} was to check the password, but ${reason}.`,
    fix: 'Check passwordMigration.oktaUrl, or send the user a link to choose a password.',
    headers: { 'retry-after': '60' },
  })
}
