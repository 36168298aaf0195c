import { z } from 'zod'
import type { Client } from '../../registry/clients.ts'
import type { JsonObject } from '../../store/json.ts'
import { only } from '../api/shapes.ts'

// Members of Okta's app that decide nothing here. They are stored, since Terraform reads them back.

const text = z.string().max(2048)
const pageUrl = text.regex(/^(https?:\/\/\S+)?$/, 'Must be an https or http URL.').nullish()
const choice = z.boolean().nullish()

export const issuerMode = z.enum(['ORG_URL', 'CUSTOM_URL', 'DYNAMIC']).nullish()

export const clientAnnotations = z.object({
  client_uri: pageUrl,
  logo_uri: pageUrl,
  policy_uri: pageUrl,
  tos_uri: pageUrl,
  initiate_login_uri: pageUrl,
  frontchannel_logout_session_required: choice,
  backchannel_token_delivery_mode: only('poll'),
  subject_type: only('public'),
})

export const idpInitiatedLogin = z
  .object({ mode: only('DISABLED', 'SPEC'), default_scope: z.array(text).max(100).nullish() })
  .nullish()

export const visibility = z
  .object({
    autoLaunch: choice,
    autoSubmitToolbar: choice,
    hide: z.object({ iOS: choice, web: choice }).nullish(),
    appLinks: z.record(text, z.boolean()).nullish(),
  })
  .nullish()

export const notes = z.object({ admin: text.nullish(), enduser: text.nullish() }).nullish()

export interface Annotations extends z.output<typeof clientAnnotations> {
  issuer_mode?: z.output<typeof issuerMode>
  idp_initiated_login?: z.output<typeof idpInitiatedLogin>
  visibility?: z.output<typeof visibility>
  notes?: z.output<typeof notes>
  autoKeyRotation?: boolean | null
  /** Everyone was assigned by this switch, and not as a group. */
  implicitAssignment?: boolean | null
  /** As they were sent. */
  response_types?: string[] | null
  participate_slo?: boolean | null
  frontchannel_logout_uri?: string | null
}

export function annotationsOf(client: Client | undefined): Annotations {
  return client?.annotations ?? {}
}

/** A member that is `undefined` is removed. */
export function annotated(client: Client | undefined, changes: Annotations): JsonObject {
  return JSON.parse(JSON.stringify({ ...client?.annotations, ...changes }))
}
