import { z } from 'zod'
import { findUser } from '../directory/users.ts'
import {
  API_TOKEN_ACCESS,
  type ApiToken,
  allApiTokens,
  apiTokenParty,
  deleteApiToken,
  putApiToken,
} from '../registry/api-tokens.ts'
import { randomId } from '../secrets/ids.ts'
import { randomToken } from '../secrets/random.ts'
import { name } from './definitions/fields.ts'
import { type Edit, ProvisioningError } from './provisioning.ts'

const MAX_API_TOKENS = 500

export const apiTokenDefinition = z.strictObject({
  name,
  access: z.enum(API_TOKEN_ACCESS).default('read-only'),
})

/** The value is returned this once. */
export async function createApiToken(
  edit: Edit,
  definition: z.output<typeof apiTokenDefinition>,
  ownerId: string | null,
): Promise<{ token: ApiToken; value: string }> {
  if ((await allApiTokens(edit.tx)).length >= MAX_API_TOKENS) {
    throw new ProvisioningError(`There can be ${MAX_API_TOKENS} API tokens. Revoke one first.`)
  }
  if (ownerId !== null && !(await findUser(edit.tx, ownerId))?.isAdmin) {
    throw new ProvisioningError('Only an administrator can own an API token.', 'userId')
  }
  const id = randomId('apiToken', edit.random)
  const token = { ...definition, id, ownerId, createdAt: edit.now, lastUsedAt: null }
  // Okta's start with 00, and so a value is never mistaken for a command's flag.
  const value = `00${randomToken(edit.random)}`
  await putApiToken(edit.tx, token, value)
  const facts = { access: token.access }
  edit.record({ type: 'system.api_token.create', targets: [apiTokenParty(token)], facts })
  return { token, value }
}

export async function revokeApiToken(edit: Edit, token: ApiToken): Promise<void> {
  await deleteApiToken(edit.tx, token.id)
  edit.record({ type: 'system.api_token.revoke', targets: [apiTokenParty(token)] })
}
