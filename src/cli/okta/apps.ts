import { z } from 'zod'
import { UNKNOWN_SECRET } from '../../config/export/secrets.ts'
import { EVERYONE } from '../../directory/groups.ts'
import { type AppInput, appChanges, appInput } from '../../management/apps/app-input.ts'
import { claimInput, toGroupsClaim } from '../../management/apps/groups-claim.ts'
import { ROLES } from '../../management/clients/roles.ts'
import { type ClientInput, clientDefinition } from '../../provisioning/definitions/client.ts'
import { ProvisioningError } from '../../provisioning/provisioning.ts'
import { referenceById } from '../../provisioning/users/references.ts'
import { API_ROLES } from '../../registry/clients.ts'
import { path } from '../management/api.ts'
import type { Groups } from './groups.ts'
import { subjectOf } from './leftovers.ts'
import type { OktaObject, Org } from './org.ts'
import { Salvage } from './salvage.ts'
import type { MovedUser } from './users.ts'

/** Okta's dashboard, admin console, browser plugin and workflows. */
const OKTAS_OWN = /^(okta_.*|saasure|flow)$/

const HARMLESS = new RegExp(
  [
    /^(accessibility|visibility|settings\.notes|groupsClaim|frontchannelLogoutUri)/,
    /^settings\.oauthClient\.(idp_initiated_login|(client|logo|policy|tos|initiate_login)_uri)/,
    /^(grantTypes|responseTypes|redirectUris|postLogoutRedirectUris|apiScopes|apiRoles)\.\d+$/,
  ]
    .map(({ source }) => source)
    .join('|'),
)

const appUser = z.object({ credentials: z.object({ userName: z.string() }) })

interface Directory {
  groups: Groups
  users: Map<string, MovedUser>
}

export async function readApps(org: Org, directory: Directory): Promise<ClientInput[]> {
  const apps = (await org.list('/apps')).filter(({ name }) => !OKTAS_OWN.test(String(name)))
  const clients: ClientInput[] = []
  for (const app of org.through('Apps', apps)) {
    const fix = 'Add a client for it to grantor.yaml, or keep it at Okta.'
    const client = await org.leftovers.attempt(subjectOf('App', app), fix, () =>
      toClient(org, app, directory),
    )
    if (client) clients.push(client)
  }
  return clients
}

async function toClient(org: Org, app: OktaObject, directory: Directory): Promise<ClientInput> {
  if (app.signOnMode !== 'OPENID_CONNECT') {
    throw new ProvisioningError(`It uses ${app.signOnMode}, and Grantor serves OpenID Connect.`)
  }
  const salvage = new Salvage(HARMLESS)
  const { output: read } = salvage.fit(appInput, app)
  const changes = appChanges(read)
  const usesSecret = String(changes.authMethod).startsWith('client_secret')
  const { input: client } = salvage.fit(clientDefinition, {
    id: read.credentials?.oauthClient?.client_id ?? app.id,
    ...changes,
    ...(usesSecret && (await secretsOf(org, app))),
    ...(await apiRightsOf(org, app, changes.type === 'service')),
    assignments: await assignmentsOf(org, app, read, directory, salvage),
    groupsClaim: await groupsClaimOf(org, app, directory.groups),
  })
  salvage.report(org.leftovers, subjectOf('App', app))
  return { ...client, status: salvage.statusOf(app) }
}

async function secretsOf(org: Org, app: OktaObject) {
  const answer = await org.find(path`/apps/${app.id}/credentials/secrets`)
  const shape = z.array(z.object({ status: z.string(), client_secret: z.string().nullish() }))
  const active = shape.safeParse(answer).data?.filter(({ status }) => status === 'ACTIVE') ?? []
  const [secret = UNKNOWN_SECRET, secondSecret] = active.flatMap((one) => one.client_secret ?? [])
  return { secret, secondSecret }
}

/** At Okta a service's scopes allow only as much as its roles do, and without a role nothing. */
async function apiRightsOf(org: Org, app: OktaObject, isService: boolean) {
  const subject = subjectOf('App', app)
  const grants = await org.listIfAllowed(subject, path`/apps/${app.id}/grants`)
  const apiScopes = grants.map(({ scopeId }) => scopeId)
  if (apiScopes.length === 0 || !isService) return { apiScopes }

  const roles = await org.listIfAllowed(subject, path`/oauth2/v1/clients/${app.id}/roles`)
  const ours = (type: unknown) => API_ROLES.find((role) => ROLES[role].type === type) ?? type
  if (roles.length === 0) {
    const fix = 'Take its `apiRoles: []` out of grantor.yaml to let its scopes count.'
    org.leftovers.add(subject, 'It has API scopes and no admin role, so they allow nothing.', fix)
  }
  return { apiScopes, apiRoles: roles.map(({ type }) => ours(type)) }
}

async function assignmentsOf(
  org: Org,
  app: OktaObject,
  { settings }: AppInput,
  directory: Directory,
  salvage: Salvage,
) {
  if (settings.implicitAssignment) return { groups: [EVERYONE.name] }
  const assigned = await org.list(path`/apps/${app.id}/groups`)
  const groups = assigned.flatMap(({ id }) => directory.groups.names.get(id) ?? [])
  const users: string[] = []
  let renamed = 0
  for await (const user of org.each(path`/apps/${app.id}/users`)) {
    if (user.scope === 'USER') users.push(referenceById(user.id))
    const userName = appUser.safeParse(user).data?.credentials.userName
    const login = directory.users.get(user.id)?.profile.login
    if (userName && login && userName !== login) renamed += 1
  }
  if (renamed > 0) {
    const message = `${renamed} users have another name there than their login, which is \`sub\` here.`
    salvage.lose('credentials.userName', message)
  }
  return { users, groups }
}

async function groupsClaimOf(org: Org, app: OktaObject, groups: Groups) {
  const answer = await org.find(path`/internal/apps/${app.id}/settings/oauth/idToken`)
  const { data: claim } = claimInput.safeParse(answer)
  if (!claim?.name || !claim.value || !claim.valueType) return undefined
  if (claim.valueType === 'GROUPS' && !claim.groupFilterType) return undefined
  return toGroupsClaim({ ...claim, value: groups.inExpression(claim.value) }, undefined)
}
