import { z } from 'zod'
import type { ServerFields } from '../../provisioning/servers/edits/settings.ts'
import { formatRotation, selfRegistrationToConfig } from '../../provisioning/servers/to-config.ts'
import {
  DEFAULT_KEY_ROTATION,
  ISSUER_MODES,
  type StoredServer,
} from '../../registry/server-settings.ts'
import { statuses } from '../api/lifecycle.ts'
import { notImplemented, only, optional, optionalText } from '../api/shapes.ts'
import { ownSettings, rotationMode } from './server-object.ts'

const forEncryption = notImplemented('Access tokens are signed, and not encrypted.')

export const serverBody = z.object({
  name: z.string(),
  description: optionalText,
  audiences: z.array(z.string()).length(1, 'Must hold exactly one audience.'),
  issuerMode: optional(z.enum(ISSUER_MODES)),
  status: optional(statuses.given),
  credentials: optional(
    z.object({
      signing: optional(z.object({ rotationMode: optional(rotationMode), use: only('sig') })),
    }),
  ),
  accessTokenEncryptedResponseAlgorithm: forEncryption,
  jwks: forEncryption,
  jwks_uri: forEncryption,
  grantor: optional(ownSettings.partial()),
})

type ServerBody = z.output<typeof serverBody>

export function toServerFields(body: ServerBody, known?: StoredServer): ServerFields {
  const issuerMode = body.issuerMode ?? known?.issuerMode
  const { resources = known?.resources, selfRegistration = known?.selfRegistration } =
    body.grantor ?? {}
  return {
    ...body.grantor,
    resources: resources ?? undefined,
    selfRegistration: selfRegistration ? selfRegistrationToConfig(selfRegistration) : undefined,
    name: body.name,
    description: body.description,
    audience: body.audiences[0],
    issuerMode: issuerMode === 'ORG_URL' ? undefined : issuerMode,
    status: body.status ?? known?.status,
    keyRotation: rotationOf(body, formatRotation(known?.keyRotation ?? DEFAULT_KEY_ROTATION)),
  }
}

/** An object that is sent back has the setting twice. The member that was changed decides. */
function rotationOf({ grantor, credentials }: ServerBody, current: string): string {
  const given = grantor?.keyRotation ?? current
  if (given !== current) return given
  const mode = credentials?.signing?.rotationMode
  if (mode === 'MANUAL') return 'manual'
  return mode === 'AUTO' && current === 'manual' ? formatRotation(DEFAULT_KEY_ROTATION) : current
}
