import { path } from '../management/api.ts'
import { withApi } from '../management/connect.ts'
import { theOnly, userNamed } from '../management/objects.ts'
import type { ManagementOptions } from '../management/target.ts'
import { printList, printOutcome, printSecret, shortTime } from '../terminal/output.ts'
import { confirm } from '../terminal/prompts.ts'

interface ApiToken {
  id: string
  name: string
  access: string
  userId: string | null
  created: string
  lastUsed: string | null
}

export function list(options: ManagementOptions): Promise<void> {
  return withApi(options, (api) =>
    printList(options, api.each<ApiToken>('/api-tokens'), {
      id: (token) => token.id,
      name: (token) => token.name,
      access: (token) => token.access,
      owner: (token) => token.userId,
      created: (token) => shortTime(token.created),
      'last used': (token) => shortTime(token.lastUsed),
    }),
  )
}

export function add(name: string, options: ManagementOptions & { access: string; owner?: string }) {
  return withApi(options, async (api) => {
    const { access, owner } = options
    const userId = owner === undefined ? undefined : (await userNamed(api, owner)).id
    const made = await api.post<ApiToken & { token: string }>('/api-tokens', {
      name,
      access,
      userId,
    })
    printSecret(
      options,
      made,
      made.token,
      `Made the ${access} token ${made.id}. It is shown only now:`,
    )
  })
}

export function revoke(name: string, options: ManagementOptions): Promise<void> {
  return withApi(options, async (api) => {
    const tokens = await api.all<ApiToken>('/api-tokens')
    const namesakes = tokens.filter((token) => token.name === name)
    const token = tokens.find(({ id }) => id === name) ?? theOnly('API token', name, namesakes)
    await confirm(options, `This revokes the API token ${token.name} for good.`)
    await api.delete(path`/api-tokens/${token.id}`)
    printOutcome(options, token, `Revoked the API token ${token.name}.`)
  })
}
