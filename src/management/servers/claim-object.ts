import { z } from 'zod'
import { link, validationFailed } from '../../http/okta-api.ts'
import type { ClaimConfig } from '../../provisioning/definitions/claim.ts'
import { isSubject, type StandardClaim } from '../../provisioning/servers/system-claims.ts'
import type { ServerClaim } from '../../registry/server-settings.ts'
import { statuses } from '../api/lifecycle.ts'
import { closed, links, optional, optionalText, stamped, vocabulary } from '../api/shapes.ts'
import { type ServerView, showPartStamp } from './access.ts'

const tokens = vocabulary({ access: 'RESOURCE', id: 'IDENTITY' })
const filterTypes = vocabulary({
  startsWith: 'STARTS_WITH',
  equals: 'EQUALS',
  contains: 'CONTAINS',
  matches: 'REGEX',
})
const valueType = z.enum(['EXPRESSION', 'GROUPS', 'SYSTEM'])

const ownSettings = z.strictObject({
  limit: z.int().optional().describe('Of a group filter: more matches fail the request.'),
})

export const claimObject = z.object({
  id: z.string(),
  name: z.string(),
  status: statuses.shown,
  claimType: tokens.shown,
  valueType,
  value: z.string().optional(),
  group_filter_type: filterTypes.shown.optional(),
  conditions: z.object({ scopes: z.array(z.string()) }),
  alwaysIncludeInToken: z.boolean(),
  system: z.boolean(),
  grantor: ownSettings.optional(),
  ...stamped,
  _links: links,
})

export const claimBody = z.object({
  name: z.string(),
  status: optional(statuses.given),
  claimType: tokens.given,
  valueType,
  value: optionalText,
  group_filter_type: optional(filterTypes.given),
  conditions: optional(closed({ scopes: optional(z.array(z.string())) })),
  alwaysIncludeInToken: optional(z.boolean()),
  grantor: optional(ownSettings),
})

type ClaimBody = z.output<typeof claimBody>

export function showClaim(
  view: ServerView,
  claim: ServerClaim | StandardClaim,
): z.input<typeof claimObject> {
  const { id, name, scopes, alwaysInclude } = claim
  const common = {
    id,
    name,
    conditions: { scopes },
    alwaysIncludeInToken: alwaysInclude,
    ...showPartStamp(view, id),
    _links: { self: link(`${view.self}/claims/${id}`, 'GET', 'PUT', 'DELETE') },
  }
  if (!('source' in claim)) {
    return { ...common, status: 'ACTIVE', claimType: 'IDENTITY', valueType: 'SYSTEM', system: true }
  }
  return {
    ...common,
    status: statuses.show(claim.status),
    claimType: tokens.show(claim.token),
    system: isSubject(claim),
    ...showSource(claim),
  }
}

function showSource({ source }: ServerClaim) {
  if ('expression' in source) return { valueType: 'EXPRESSION', value: source.expression } as const
  const { type, value, limit } = source.groups
  const filter = { value, group_filter_type: filterTypes.show(type), grantor: { limit } }
  return { valueType: 'GROUPS', ...filter } as const
}

export function toClaimFields(body: ClaimBody, known?: ServerClaim): ClaimConfig {
  return {
    name: body.name,
    status: body.status ?? known?.status,
    token: body.claimType,
    ...toSource(body, known),
    scopes: body.conditions?.scopes,
    // As at Okta, a claim of the access token is always in it, whatever this member says.
    alwaysInclude: body.claimType === 'access' || body.alwaysIncludeInToken,
  }
}

function toSource(body: ClaimBody, known?: ServerClaim) {
  const { value, valueType, group_filter_type: type } = body
  if (valueType === 'SYSTEM') throw validationFailed('valueType', 'Must be EXPRESSION or GROUPS.')
  if (value === undefined) throw validationFailed('value', 'A claim needs a value.')
  if (valueType === 'EXPRESSION') return { value }
  if (!type) throw validationFailed('group_filter_type', 'A claim of groups needs a filter type.')
  const knownLimit = known && 'groups' in known.source ? known.source.groups.limit : undefined
  return { groups: { [type]: value, limit: body.grantor?.limit ?? knownLimit } }
}

/** All that can be changed of a standard claim is whether it is always in the ID token. */
export function toAlwaysInclude(body: ClaimBody, claim: StandardClaim): boolean {
  const isKept = {
    name: body.name === claim.name,
    status: body.status !== 'inactive',
    claimType: body.claimType === 'id',
    valueType: body.valueType === 'SYSTEM',
    value: body.value === undefined,
    conditions: (body.conditions?.scopes ?? []).every((scope) => claim.scopes.includes(scope)),
  }
  for (const [field, kept] of Object.entries(isKept)) {
    if (kept) continue
    throw validationFailed(field, 'Of a standard claim, only alwaysIncludeInToken can be changed.')
  }
  return body.alwaysIncludeInToken ?? claim.alwaysInclude
}
