/** The keys that a self-registered client's document or registration sets, each time it is read. */
export const SELF_STATED = [
  'name',
  'type',
  'redirectUris',
  'grantTypes',
  'authMethod',
  'jwks',
  'jwksUri',
  'dpop',
  'requirePushedRequests',
  'consent',
  'requirePkce',
] as const
