import { ADA, example } from '../../support/example.ts'

export const HOOK_SECRET = 'Basic hook-secret-marker-0123456789'

/**
 * The servers `default` and `modern` ignore a failure of the hook, and `strict` denies the token.
 * `settings` go to both hooks.
 */
export function hookedConfig(service, settings = {}) {
  const hook = {
    url: `${service.url}/hook?v=1`,
    headers: { Authorization: HOOK_SECRET },
    ...settings,
  }
  const server = {
    audience: 'api://default',
    signingAlgorithm: 'ES256',
    scopes: [{ name: 'read' }],
  }
  const claims = [
    { name: 'tags', token: 'access', value: '{"a", "b"}' },
    { name: 'desk', token: 'access', value: '{"floor": 2}' },
    { name: 'department', token: 'id', value: 'user.department' },
  ]
  return example((config) => {
    config.users = [
      { ...ADA, profile: { ...ADA.profile, locale: 'en_GB', timezone: 'Europe/London' } },
    ]
    config.hooks = [
      { name: 'Enrich', ...hook },
      { name: 'Guard', ...hook, onFailure: 'deny' },
    ]
    config.authorizationServers = [
      { id: 'default', ...server, claims, hook: 'Enrich' },
      { id: 'modern', ...server, profile: 'standard', hook: 'Enrich' },
      { id: 'strict', ...server, hook: 'Guard' },
    ]
  })
}
