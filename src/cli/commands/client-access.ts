import { OperatorError } from '../../logging/operator-error.ts'
import { type ManagementApi, path } from '../management/api.ts'
import { withApi } from '../management/connect.ts'
import {
  type ApiApp,
  clientNamed,
  eachNamed,
  groupNamed,
  theOnly,
  userNamed,
} from '../management/objects.ts'
import type { ManagementOptions } from '../management/target.ts'
import { printList, printOutcome, printSecret, shortTime } from '../terminal/output.ts'
import { confirm, readSecret } from '../terminal/prompts.ts'

// Who may sign in to a client, and the secrets that it proves itself by.

interface AssigneeOptions extends ManagementOptions {
  user?: string[]
  group?: string[]
}

interface Secret {
  id: string
  status: string
  created: string
  client_secret?: string
}

export function assign(name: string, options: AssigneeOptions): Promise<void> {
  return withApi(options, async (api) => {
    const { app, users, groups, names } = await assigneesIn(api, name, options)
    for (const { id } of users) await api.post(path`/apps/${app.id}/users`, { id })
    for (const { id } of groups) await api.put(path`/apps/${app.id}/groups/${id}`, {})
    printOutcome(options, { users, groups }, `Assigned ${names} to ${app.label}.`)
  })
}

export function unassign(name: string, options: AssigneeOptions): Promise<void> {
  return withApi(options, async (api) => {
    const { app, users, groups, names } = await assigneesIn(api, name, options)
    for (const { id } of groups) await api.delete(path`/apps/${app.id}/groups/${id}`)
    for (const { id } of users) await api.delete(path`/apps/${app.id}/users/${id}`)
    printOutcome(options, { users, groups }, `Unassigned ${names} from ${app.label}.`)
  })
}

export function listSecrets(name: string, options: ManagementOptions): Promise<void> {
  return withApi(options, async (api) =>
    printList(options, await secretsOf(api, await clientNamed(api, name)), {
      id: (secret) => secret.id,
      status: (secret) => secret.status,
      created: (secret) => shortTime(secret.created),
    }),
  )
}

export function addSecret(name: string, options: ManagementOptions & { ownSecret?: boolean }) {
  return withApi(options, async (api) => {
    const { id, label } = await clientNamed(api, name)
    const own = options.ownSecret ? await readSecret('secret', `New secret of ${label}`) : undefined
    const made = await api.post<Secret>(path`/apps/${id}/credentials/secrets`, {
      client_secret: own,
    })
    const about = `${label} has the new secret ${made.id}. The old one works until you remove it.`
    if (own || !made.client_secret) printOutcome(options, withoutValue(made), about)
    else printSecret(options, made, made.client_secret, about)
  })
}

export function removeSecret(name: string, id: string | undefined, options: ManagementOptions) {
  return withApi(options, async (api) => {
    const app = await clientNamed(api, name)
    const secrets = await secretsOf(api, app)
    const [older, newer] = secrets
    if (!older || !newer) throw new OperatorError('The client has no second secret. Add one first.')
    const named = secrets.filter((secret) => secret.id === id)
    const secret = id === undefined ? older : theOnly('secret', id, named)
    await confirm(options, `This removes the secret ${secret.id} of ${app.label} for good.`)

    const self = path`/apps/${app.id}/credentials/secrets/${secret.id}`
    if (secret.status === 'ACTIVE') await api.post(`${self}/lifecycle/deactivate`)
    await api.delete(self)
    printOutcome(options, secret, `Removed the secret ${secret.id} of ${app.label}.`)
  })
}

async function assigneesIn(api: ManagementApi, name: string, { user, group }: AssigneeOptions) {
  if (!user && !group) throw new OperatorError('Give --user or --group.')
  const app = await clientNamed(api, name)
  const users = await eachNamed(api, userNamed, user)
  const groups = await eachNamed(api, groupNamed, group)
  const names = [
    ...users.map(({ profile }) => profile.login),
    ...groups.map(({ profile }) => profile.name),
  ]
  return { app, users, groups, names: names.join(', ') }
}

/** The older first. */
async function secretsOf(api: ManagementApi, { id }: ApiApp): Promise<Secret[]> {
  return (await api.all<Secret>(path`/apps/${id}/credentials/secrets`)).map(withoutValue)
}

function withoutValue(secret: Secret): Secret {
  return { ...secret, client_secret: undefined }
}
