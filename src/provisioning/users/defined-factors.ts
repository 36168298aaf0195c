import type { NewFactor } from '../../directory/factors.ts'
import type { UserRecord } from '../../directory/users.ts'
import { revokeGrantsBegunWith } from '../../signin/account/factor-removal.ts'
import { EMAIL_FACTOR, phoneFactor } from '../../signin/authenticators/sent-code.ts'
import { totpFactor } from '../../signin/authenticators/totp.ts'
import { endSessionsOf } from '../../signin/sessions.ts'
import type { UserDefinition } from '../definitions/user.ts'
import type { Edit } from '../provisioning.ts'

/** Makes the factors that a definition gives. Those that the user set up stay, unless one takes their place. */
export async function setDefinedFactors(edit: Edit, user: UserRecord, definition: UserDefinition) {
  const wanted = definedFactors(definition)
  const stored = await edit.factors.ofUser(edit.tx, user.id)
  const isSame = (one: NewFactor, other: NewFactor) =>
    one.type === other.type && one.secret === other.secret

  for (const factor of stored) {
    if (wanted.some((other) => isSame(factor, other))) {
      if (factor.managedBy !== edit.manager) {
        await edit.factors.setManager(edit.tx, factor, edit.manager)
      }
      continue
    }
    const isReplaced = wanted.some(({ type }) => type === factor.type)
    if (!isReplaced && factor.managedBy !== 'config') continue
    await edit.factors.remove(edit, user, factor)
    await endSessionsOf(edit, user)
    await revokeGrantsBegunWith(edit, factor)
  }
  for (const factor of wanted) {
    if (!stored.some((other) => isSame(factor, other))) {
      await edit.factors.add(edit, user, factor, edit.manager)
    }
  }
}

function definedFactors({ totpSecret, otpPhone, otpEmail }: UserDefinition): NewFactor[] {
  return [
    ...(totpSecret ? [totpFactor(totpSecret)] : []),
    ...(otpPhone ? [phoneFactor(otpPhone)] : []),
    ...(otpEmail ? [EMAIL_FACTOR] : []),
  ]
}
