import { OperatorError } from '../../logging/operator-error.ts'
import { printable, quote } from '../../text/quote.ts'
import { type ManagementApi, path } from '../management/api.ts'
import { withApi } from '../management/connect.ts'
import type { ManagementOptions } from '../management/target.ts'
import { printList, remark, shortTime } from '../terminal/output.ts'
import { confirm } from '../terminal/prompts.ts'

const KEYS = '/signing-keys'

interface Key {
  kid: string
  server: string
  alg: string
  status: string
  signsFrom: string | null
  signsUntil: string | null
  publishedUntil: string | null
}

interface Options extends ManagementOptions {
  server?: string
}

export function list(options: Options): Promise<void> {
  const { server } = options
  return withApi(options, async (api) => printKeys(options, await api.get(KEYS, { server })))
}

export function rotate(options: Options & { force?: boolean }): Promise<void> {
  const { server, force } = options
  return withApi(options, async (api) => {
    await printKeys(options, await api.post(`${KEYS}/lifecycle/rotate`, { server, force }))
  })
}

export async function drop(options: Options & { kid?: string; all?: boolean }): Promise<void> {
  const { kid, all } = options
  if (kid === undefined && !all) throw new OperatorError('Say which key: --kid, or --all.')
  await withApi(options, async (api) => {
    const left = await (kid === undefined ? dropAll(api, options) : dropOne(api, options, kid))
    await printKeys(options, left)
    remark('APIs that check tokens by themselves may trust a dropped key for up to an hour more.')
  })
}

async function dropOne(api: ManagementApi, options: Options, kid: string): Promise<Key[]> {
  const key = (await api.get<Key[]>(KEYS)).find((candidate) => candidate.kid === kid)
  if (!key) throw new OperatorError(printable(`There is no key ${quote(kid)}.`))
  await confirm(options, `This voids every token that ${key.server} signed with ${kid}.`)
  await api.delete(path`/signing-keys/${kid}`)
  return api.get(KEYS, { server: key.server })
}

async function dropAll(api: ManagementApi, options: Options): Promise<Key[]> {
  const { server } = options
  await confirm(options, `This voids every access and ID token of ${server ?? 'every server'}.`)
  return api.post(`${KEYS}/lifecycle/dropAll`, { server })
}

function printKeys(options: Options, keys: Key[]): Promise<void> {
  return printList(options, keys, {
    server: (key) => key.server,
    kid: (key) => key.kid,
    alg: (key) => key.alg,
    status: (key) => key.status,
    'signs from': (key) => shortTime(key.signsFrom),
    'signs until': (key) => shortTime(key.signsUntil),
    'published until': (key) => shortTime(key.publishedUntil),
  })
}
