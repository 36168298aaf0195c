import { z } from 'zod'
import { validationFailed } from '../../http/okta-api.ts'
import { changeClient } from '../../provisioning/clients/changes.ts'
import type { Claim, GroupFilter } from '../../registry/claims.ts'
import type { Client } from '../../registry/clients.ts'
import { operation } from '../api/operation.ts'
import { annotated, annotationsOf, issuerMode } from './annotations.ts'
import { editApp, readApp } from './named-app.ts'

// Okta does not document this path. Its Terraform provider calls it for every app.
const PATH = '/api/v1/internal/apps/{appId}/settings/oauth/idToken'
const area = 'apps'

const FILTER_NAMES = {
  startsWith: 'STARTS_WITH',
  equals: 'EQUALS',
  contains: 'CONTAINS',
  matches: 'REGEX',
} as const satisfies Record<GroupFilter['type'], string>

export const claimInput = z.object({
  issuerMode,
  name: z.string().nullish().describe('Without a name and a value, the app has no such claim.'),
  value: z.string().nullish(),
  valueType: z.enum(['GROUPS', 'EXPRESSION', '']).nullish(),
  groupFilterType: z.enum([...Object.values(FILTER_NAMES), '']).nullish(),
})

const claimObject = claimInput.extend({
  issuer: z.string(),
  orgUrl: z.string(),
  audience: z.string(),
})

export function toGroupsClaim(sent: z.output<typeof claimInput>, known: Claim | undefined) {
  const { name, value, valueType, groupFilterType } = sent
  if (!name && !value) return undefined
  if (!name || !value || !valueType) {
    throw validationFailed('name', 'A claim needs a name, a value and a valueType.')
  }
  if (valueType === 'EXPRESSION') return { name, value }
  const [type] = Object.entries(FILTER_NAMES).find(([, one]) => one === groupFilterType) ?? []
  if (!type) throw validationFailed('groupFilterType', 'A claim of the type GROUPS needs one.')
  const limit = known && 'groups' in known.source ? known.source.groups.limit : undefined
  return { name, groups: { [type]: value, limit } }
}

function showClaim({ name, source }: Claim): z.input<typeof claimInput> {
  if ('expression' in source) return { name, valueType: 'EXPRESSION', value: source.expression }
  const { type, value } = source.groups
  return { name, valueType: 'GROUPS', value, groupFilterType: FILTER_NAMES[type] }
}

function show(client: Client, url: string): z.input<typeof claimObject> {
  return {
    ...(client.groupsClaim && showClaim(client.groupsClaim)),
    issuerMode: annotationsOf(client).issuer_mode ?? 'ORG_URL',
    issuer: url,
    orgUrl: url,
    audience: client.id,
  }
}

export const groupsClaimOperations = [
  operation({
    id: 'getApplicationGroupsClaim',
    method: 'GET',
    path: PATH,
    summary: "Show the groups claim that the org server adds to an app's ID tokens",
    area,
    response: claimObject,
    handle: async (call) => show(await readApp(call, call.params.appId), call.services.url),
  }),

  operation({
    id: 'setApplicationGroupsClaim',
    method: 'POST',
    path: PATH,
    summary: "Set or remove the groups claim that the org server adds to an app's ID tokens",
    area,
    body: claimInput,
    response: claimObject,
    async handle(call) {
      const { services, params, body } = call
      const client = await editApp(call, params.appId, (edit, known) => {
        const groupsClaim = toGroupsClaim(body, known.groupsClaim)
        const issuer_mode = body.issuerMode ?? annotationsOf(known).issuer_mode
        return changeClient(edit, known, { groupsClaim }, annotated(known, { issuer_mode }))
      })
      return show(client, services.url)
    },
  }),
]
