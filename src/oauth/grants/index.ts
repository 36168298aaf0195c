import { authorizationCodeGrant } from './authorization-code.ts'
import { clientCredentialsGrant } from './client-credentials.ts'
import type { GrantType } from './grant-type.ts'
import { refreshTokenGrant } from './refresh-token.ts'

const GRANT_TYPES = [authorizationCodeGrant, refreshTokenGrant, clientCredentialsGrant]

export const GRANT_TYPE_NAMES = GRANT_TYPES.map((grantType) => grantType.name)

export function findGrantType(name: string): GrantType | undefined {
  return GRANT_TYPES.find((grantType) => grantType.name === name)
}

export function grantTypesOf(server: { isOrg: boolean }): string[] {
  const served = GRANT_TYPES.filter((grantType) => grantType.hasUser || !server.isOrg)
  return served.map((grantType) => grantType.name)
}
