import type { GrantType } from './grant-type.ts'

/** RFC 6749 §4.2. Its proof is the browser's session, so it never comes to the token endpoint. */
export const implicitGrant: GrantType = { name: 'implicit', subjects: ['user'] }
