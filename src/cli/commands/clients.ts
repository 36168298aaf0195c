import { OperatorError } from '../../logging/operator-error.ts'
import { type ManagementApi, path } from '../management/api.ts'
import { withApi } from '../management/connect.ts'
import { type ApiApp, clientNamed, eachNamed, groupNamed } from '../management/objects.ts'
import type { ManagementOptions } from '../management/target.ts'
import { printList, printObject, printOutcome, remark } from '../terminal/output.ts'
import { confirm, readSecret } from '../terminal/prompts.ts'

interface Settings extends ManagementOptions {
  name?: string
  redirectUri?: string[]
  postLogoutUri?: string[]
  grant?: string[]
}

interface NewSettings extends Settings {
  type: 'web' | 'spa' | 'native' | 'service'
  id?: string
  jwksUri?: string
  everyone?: boolean
  ownSecret?: boolean
}

export function list(options: ManagementOptions & { search?: string }): Promise<void> {
  return withApi(options, (api) =>
    printList(options, api.each<ApiApp>('/apps', { q: options.search, limit: 200 }), {
      id: (app) => app.id,
      name: (app) => app.label,
      type: typeOf,
      status: (app) => app.status,
      'managed by': (app) => app.managedBy,
    }),
  )
}

export function show(name: string, options: ManagementOptions): Promise<void> {
  return withApi(options, async (api) => {
    const app = await clientNamed(api, name)
    const assigned = await api.all<{ id: string }>(path`/apps/${app.id}/groups`, { limit: 200 })
    const ids = assigned.map(({ id }) => id)
    const groups = (await eachNamed(api, groupNamed, ids)).map((group) => group.profile.name)
    printObject(options, { ...app, groups }, [...fieldsOf(app), ['Groups', groups.join(', ')]])
  })
}

export function add(name: string, options: NewSettings): Promise<void> {
  const { type, id, jwksUri, everyone, ownSecret } = options
  return withApi(options, async (api) => {
    const credentials = {
      client_id: id,
      client_secret: ownSecret ? await readSecret('secret', `Secret of ${name}`) : undefined,
      token_endpoint_auth_method: authMethodOf(options),
    }
    const oauthClient = {
      application_type: type === 'spa' ? 'browser' : type,
      jwks_uri: jwksUri,
      ...listsIn(options),
    }
    const app = await api.post<ApiApp>('/apps', {
      signOnMode: 'OPENID_CONNECT',
      label: name,
      credentials: { oauthClient: credentials },
      settings: { implicitAssignment: everyone, oauthClient },
    })
    if (ownSecret) app.credentials.oauthClient.client_secret = undefined
    printObject(options, app, fieldsOf(app))
    if (type !== 'service' && !everyone) {
      remark('Nobody can sign in to it until you run `grantor clients assign`.')
    }
  })
}

export function update(name: string, options: Settings): Promise<void> {
  const lists = listsIn(options)
  if (options.name === undefined && Object.keys(lists).length === 0) {
    throw new OperatorError('Give something to change.')
  }
  return withApi(options, async (api) => {
    const known = await clientNamed(api, name)
    // Left out, the response types follow from the new grant types.
    const derived = options.grant && { response_types: undefined }
    const oauthClient = { ...known.settings.oauthClient, ...derived, ...lists }
    const app = await api.put<ApiApp>(path`/apps/${known.id}`, {
      ...known,
      label: options.name ?? known.label,
      settings: { ...known.settings, oauthClient },
    })
    app.credentials.oauthClient.client_secret = undefined
    printOutcome(options, app, `Updated ${describe(app)}.`)
  })
}

export function activate(name: string, options: ManagementOptions): Promise<void> {
  return withApi(options, async (api) => {
    const app = await move(api, await clientNamed(api, name), 'activate')
    printOutcome(options, app, `Activated ${describe(app)}.`)
  })
}

export function deactivate(name: string, options: ManagementOptions): Promise<void> {
  return withApi(options, async (api) => {
    const app = await clientNamed(api, name)
    await confirm(options, `This switches off ${describe(app)}, and ends all of its tokens.`)
    printOutcome(options, await move(api, app, 'deactivate'), `Deactivated ${describe(app)}.`)
  })
}

export function remove(name: string, options: ManagementOptions): Promise<void> {
  return withApi(options, async (api) => {
    const app = await clientNamed(api, name)
    await confirm(options, `This deletes ${describe(app)} for good, and ends all of its tokens.`)
    // In one step, so that a client which cannot be deleted is not left inactive.
    await api.delete(path`/oauth2/v1/clients/${app.id}`)
    printOutcome(options, app, `Deleted ${describe(app)}.`)
  })
}

async function move(api: ManagementApi, { id }: ApiApp, step: string): Promise<ApiApp> {
  await api.post(path`/apps/${id}/lifecycle/${step}`)
  return clientNamed(api, id)
}

function authMethodOf({ type, jwksUri, ownSecret }: NewSettings): string {
  if (jwksUri) return 'private_key_jwt'
  const isPublic = (type === 'spa' || type === 'native') && !ownSecret
  return isPublic ? 'none' : 'client_secret_basic'
}

function listsIn({ redirectUri, postLogoutUri, grant }: Settings) {
  // So that `--post-logout-uri ''` empties its list.
  const given = (values: string[]) => values.filter(Boolean)
  return {
    ...(redirectUri && { redirect_uris: given(redirectUri) }),
    ...(postLogoutUri && { post_logout_redirect_uris: given(postLogoutUri) }),
    ...(grant && { grant_types: given(grant) }),
  }
}

function fieldsOf(app: ApiApp): [string, string | undefined][] {
  const { client_secret, token_endpoint_auth_method } = app.credentials.oauthClient
  const settings = app.settings.oauthClient
  return [
    ['Id', app.id],
    ['Secret', client_secret],
    ['Name', app.label],
    ['Type', typeOf(app)],
    ['Status', app.status],
    ['Authentication', token_endpoint_auth_method],
    ['Keys', settings.jwks_uri],
    ['Grant types', settings.grant_types.join(' ')],
    ['Redirect URIs', settings.redirect_uris.join(' ')],
    ['After logout', settings.post_logout_redirect_uris.join(' ')],
    ['Managed by', app.managedBy],
  ]
}

function typeOf({ settings }: ApiApp): string {
  const type = settings.oauthClient.application_type
  return type === 'browser' ? 'spa' : type
}

function describe({ id, label }: ApiApp): string {
  return id === label ? `the client ${id}` : `the client ${label} (${id})`
}
