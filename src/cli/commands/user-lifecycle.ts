import { type ManagementApi, path } from '../management/api.ts'
import { withApi } from '../management/connect.ts'
import { type ApiUser, userNamed } from '../management/objects.ts'
import { type LinkOptions, linkQuery, printLink } from '../management/password-links.ts'
import type { ManagementOptions } from '../management/target.ts'
import { printOutcome } from '../terminal/output.ts'
import { confirm, readNewPassword } from '../terminal/prompts.ts'

interface Step {
  /** Present if the step destroys something, and so must be confirmed. */
  consequence?(login: string): string
  perform(api: ManagementApi, user: ApiUser): Promise<unknown>
  outcome(login: string): string
}

export const setPassword = command({
  async perform(api, { id, profile }) {
    const password = { value: await readNewPassword(profile.login) }
    await api.post(path`/users/${id}`, { credentials: { password } })
  },
  outcome: (login) => `Set the password of ${login}, and ended their sessions and tokens.`,
})

export const resetFactors = command({
  consequence: (login) => `This removes every second factor and recovery code of ${login}.`,
  perform: lifecycle('reset_factors'),
  outcome: (login) => `Removed the second factors of ${login}.`,
})

export const unlock = command({
  perform: lifecycle('unlock'),
  outcome: (login) => `Unlocked ${login}.`,
})

export const signOut = command({
  perform: (api, { id }) => api.delete(path`/users/${id}/sessions`, { oauthTokens: true }),
  outcome: (login) => `Ended the sessions and tokens of ${login}.`,
})

export const suspend = command({
  perform: lifecycle('suspend'),
  outcome: (login) => `Suspended ${login}.`,
})

export const unsuspend = command({
  perform: lifecycle('unsuspend'),
  outcome: (login) => `${login} can sign in again.`,
})

export const deactivate = command({
  consequence: (login) =>
    `This deactivates ${login}, who loses their password, factors and groups.`,
  perform: lifecycle('deactivate'),
  outcome: (login) => `Deactivated ${login}.`,
})

export function erase(name: string, options: ManagementOptions): Promise<void> {
  return withApi(options, async (api) => {
    const user = await userNamed(api, name)
    await confirm(options, `This erases ${user.profile.login} for good.`)
    if (user.status !== 'DEPROVISIONED') await lifecycle('deactivate')(api, user)
    await api.delete(path`/users/${user.id}`)
    printOutcome(options, user, `Erased ${user.profile.login}.`)
  })
}

export function resetPassword(name: string, options: LinkOptions): Promise<void> {
  return withApi(options, async (api) => {
    const reset = lifecycle<{ resetPasswordUrl?: string }>('reset_password', linkQuery(options))
    const user = await userNamed(api, name)
    await confirm(options, `This ends the password and the sessions of ${user.profile.login}.`)
    const { resetPasswordUrl } = await reset(api, user)
    printLink(options, await userNamed(api, user.id), resetPasswordUrl)
  })
}

export function activate(name: string, options: LinkOptions): Promise<void> {
  return withApi(options, async (api) => {
    const known = await userNamed(api, name)
    const move = known.status === 'PROVISIONED' ? 'reactivate' : 'activate'
    const answer = await lifecycle<{ activationUrl?: string }>(move, linkQuery(options))(api, known)
    const user = await userNamed(api, known.id)
    if (user.status === 'ACTIVE') printOutcome(options, user, `Activated ${user.profile.login}.`)
    else printLink(options, user, answer.activationUrl)
  })
}

function command({ consequence, perform, outcome }: Step) {
  return (name: string, options: ManagementOptions) =>
    withApi(options, async (api) => {
      const user = await userNamed(api, name)
      if (consequence) await confirm(options, consequence(user.profile.login))
      await perform(api, user)
      // The step may have ended the caller's own token, if the user owns it.
      const changed = await userNamed(api, user.id).catch(() => user)
      printOutcome(options, changed, outcome(user.profile.login))
    })
}

function lifecycle<Answer>(move: string, query?: { sendEmail: boolean }) {
  return (api: ManagementApi, { id }: ApiUser) =>
    api.post<Answer>(path`/users/${id}/lifecycle/${move}`, undefined, query)
}
