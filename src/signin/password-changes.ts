import type { AuditLog } from '../audit/audit-log.ts'
import { userParty } from '../audit/event.ts'
import { findUser, holdUser, type User } from '../directory/users.ts'
import { Refusal } from '../http/refusal.ts'
import type { Origin } from '../http/trace.ts'
import { setOwnPassword } from '../provisioning/users/passwords.ts'
import type { Installation } from '../registry/installation.ts'
import type { AccountNotices } from './account-notices.ts'
import type { PasswordAuthenticator } from './authenticators/password.ts'
import { passwordProblem } from './password-rules.ts'
import { OutOfOrder, SignInExpired, type SignInState } from './sign-in-state.ts'
import type { SignIns } from './sign-ins.ts'

export const SAME_PASSWORD = 'That is the password that you have now. Choose another.'

export class UnfitPassword extends Refusal {
  constructor(problem: string) {
    super('invalid_request', problem, { cause: `The new password was refused: ${problem}` })
  }
}

interface Hashing {
  installation: Installation
  passwords: PasswordAuthenticator
}

/** Only for a caller who has shown the present password, since a refusal would confirm a guess at it. */
export async function hashNextPassword(
  { installation, passwords }: Hashing,
  user: User,
  chosen: string,
): Promise<string> {
  const problem = await passwordProblem(chosen, { user, settings: await installation.settings() })
  if (problem) throw new UnfitPassword(problem)
  if (await passwords.isPresent(user, chosen)) {
    throw new UnfitPassword(SAME_PASSWORD)
  }
  return passwords.hash(chosen)
}

interface Dependencies extends Hashing {
  signIns: SignIns
  accountNotices: AccountNotices
  audit: AuditLog
}

/** Stores the successor of an expired password. The sign-in goes on with what it had shown. */
export async function replaceExpiredPassword(
  deps: Dependencies,
  state: SignInState,
  { chosen, browser = '' }: { chosen: string; browser?: string },
  origin: Origin,
): Promise<{ state: SignInState; browserProof: string }> {
  const { passwords, signIns, accountNotices, audit } = deps
  const { way, token, client, proofs, demand } = state
  if (!hasExpiredPasswordStep(state)) throw new OutOfOrder(state, 'a new password')

  const hash = await hashNextPassword(deps, state.user, chosen)
  const user = await audit.commit({ actor: userParty(state.user), origin }, async (change) => {
    await holdUser(change.tx, state.user.id)
    await state.spend(change.tx)
    await setOwnPassword(change, state.user, hash)
    const changed = await findUser(change.tx, state.user.id)
    if (changed?.status === 'ACTIVE') return changed
    throw new SignInExpired("The user's status was changed a moment ago.")
  })
  await accountNotices.tell(user, 'Your password was changed.')

  const { browserProof, requireCurrent } = passwords.chosen(user, hash, browser)
  const next = await signIns.begin(way, { token, user, client, proofs, demand, requireCurrent })
  return { state: next, browserProof }
}

export function hasExpiredPasswordStep({ step, demand }: SignInState): boolean {
  return step.next === 'new-password' && demand.resetToken === undefined
}
