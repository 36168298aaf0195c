import { AWAITS_ACTIVATION } from '../../directory/user-statuses.ts'
import type { User, UserRecord } from '../../directory/users.ts'
import { Refusal } from '../../http/refusal.ts'
import { type Edit, ProvisioningError } from '../../provisioning/provisioning.ts'
import {
  activate,
  beginRecovery,
  newTemporaryPassword,
  reactivate,
  setTemporaryPassword,
} from '../../provisioning/users/lifecycle.ts'
import {
  issuePasswordLink,
  PASSWORD_LINKS,
  type PasswordLink,
  resetUrlOf,
} from '../../provisioning/users/password-links.ts'
import { mailPasswordLink, requireMailbox } from '../../signin/self-service/link-mail.ts'
import { isolated } from '../names.ts'
import type { Outcome } from '../page.ts'
import { ShownOnce } from '../parts/blocks.tsx'
import type { Option } from '../parts/fields.tsx'
import type { SentForm } from '../sent-form.ts'
import type { ConsoleServices } from '../services.ts'
import { personPath } from './person.tsx'

// How a person comes by a password. An administrator never chooses one that lasts.

const BY_EMAIL = {
  value: 'email',
  label: 'Email them a link',
  hint: 'It leads to choosing a password.',
}

const BY_HAND = [
  { value: 'link', label: 'Show me a link', hint: 'You pass it on, and they choose a password.' },
  {
    value: 'temporary',
    label: 'Show me a temporary password',
    hint: 'It serves only to choose their own.',
  },
]

export function handoverOptions({ canMail }: { canMail: boolean }): Option[] {
  return canMail ? [BY_EMAIL, ...BY_HAND] : BY_HAND
}

/** Runs `work` in an edit, on the person as they are stored. */
type InEdit = <T>(work: (edit: Edit, user: User) => Promise<T>) => Promise<T>

/** Does what the form's `way` says. Somebody who is not activated yet becomes so. */
export async function handOver(
  services: ConsoleServices,
  form: SentForm,
  person: UserRecord,
  inEdit: InEdit,
): Promise<Outcome> {
  const way = form.text('way')
  if (way === 'temporary') return giveTemporaryPassword(services, inEdit)
  if (way === 'link') return showLink(services, await inEdit(makeLink))
  if (way !== 'email') throw new ProvisioningError('Choose one of these.', 'way')
  const address = await requireMailbox(services, person).catch((error) => {
    throw error instanceof ProvisioningError ? new ProvisioningError(error.message, 'way') : error
  })
  return sendLink(services, await inEdit(makeLink), address)
}

export function HandedOver({ secret }: { secret?: string }) {
  if (!secret) return null
  return <ShownOnce label={URL.canParse(secret) ? 'link' : 'temporary password'} secret={secret} />
}

export function awaitsActivation({ status }: UserRecord): boolean {
  return AWAITS_ACTIVATION.includes(status)
}

async function giveTemporaryPassword(services: ConsoleServices, inEdit: InEdit): Promise<Outcome> {
  const secret = newTemporaryPassword(services.random)
  const hash = await services.passwords.hash(secret)
  const user = await inEdit(async (edit, user) => {
    if (awaitsActivation(user)) await activate(edit, user.id)
    return setTemporaryPassword(edit, user.id, hash)
  })
  return {
    goTo: personPath(user),
    secret,
    notice: 'They must choose their own password when they sign in.',
  }
}

async function makeLink(edit: Edit, user: User): Promise<PasswordLink> {
  if (awaitsActivation(user)) {
    return issuePasswordLink(edit, await activate(edit, user.id), 'activation')
  }
  return user.status === 'PROVISIONED' ? reactivate(edit, user.id) : beginRecovery(edit, user.id)
}

function showLink({ url }: ConsoleServices, { user, purpose, token }: PasswordLink): Outcome {
  const notice = `The link works once, for ${PASSWORD_LINKS[purpose].inWords}. Whoever has it can choose the password.`
  return { goTo: personPath(user), secret: resetUrlOf(url, token), notice }
}

async function sendLink(services: ConsoleServices, link: PasswordLink, address: string) {
  try {
    await mailPasswordLink(services, link)
  } catch (error) {
    if (!(error instanceof Refusal)) throw error
    // The change is made by now, and the person would be left without a way in.
    const notice = `${error.diagnosis.cause} Pass the link on yourself.`
    return { ...showLink(services, link), notice }
  }
  const notice = `A link is on its way to ${isolated(address)}. It works for ${PASSWORD_LINKS[link.purpose].inWords}.`
  return { goTo: personPath(link.user), notice }
}
