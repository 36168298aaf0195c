import { DEVICE_CODE, TOKEN_EXCHANGE } from '../registry/grant-types.ts'
import { type Config, parseConfig } from './config.ts'

/** The clients that are there for one flow or another. The banner gives them a line, and no details. */
export const DEMO_FLOWS = new Map([
  ['tv', 'device'],
  ['phone', 'Native SSO'],
  ['legacy', 'implicit, password'],
  ['gateway', 'exchange, DPoP'],
])

export const DEMO = {
  organization: { name: 'Grantor Demo' },
  users: [
    {
      login: 'ada@example.com',
      password: 'ada-test-password-1',
      profile: { firstName: 'Ada', lastName: 'Example', department: 'Research' },
      groups: ['Admin', 'Staff'],
      admin: true,
    },
    {
      login: 'ben@example.com',
      password: 'ben-test-password-1',
      profile: { firstName: 'Ben', lastName: 'Example' },
      groups: ['Staff'],
    },
    {
      login: 'cleo@example.com',
      password: 'cleo-test-password-1',
      profile: { firstName: 'Cleo', lastName: 'Example' },
      groups: ['Staff'],
      totpSecret: 'JBSWY3DPEHPK3PXPJBSWY3DPEHPK3PXP',
    },
  ],
  clients: [
    { id: 'weather-service', type: 'service', secret: 'weather-service-test-secret-0123456789' },
    {
      id: 'web-app',
      name: 'Printr',
      type: 'web',
      secret: 'web-app-test-secret-0123456789abcdef',
      redirectUris: ['http://localhost:8080/authorization-code/callback'],
      postLogoutRedirectUris: ['http://localhost:8080/'],
      consent: 'required',
    },
    {
      id: 'spa',
      type: 'spa',
      redirectUris: ['http://localhost:5173/callback'],
      postLogoutRedirectUris: ['http://localhost:5173/', 'http://localhost:5173'],
    },
    { id: 'tv', type: 'native', grantTypes: [DEVICE_CODE, 'refresh_token', TOKEN_EXCHANGE] },
    {
      id: 'phone',
      type: 'native',
      grantTypes: ['authorization_code', 'refresh_token', TOKEN_EXCHANGE],
      redirectUris: ['http://127.0.0.1/callback'],
    },
    {
      id: 'legacy',
      type: 'web',
      secret: 'legacy-test-secret-0123456789abcdefgh',
      grantTypes: ['authorization_code', 'implicit', 'password', 'refresh_token'],
      redirectUris: ['http://localhost:8080/authorization-code/callback'],
    },
    {
      id: 'gateway',
      type: 'service',
      secret: 'gateway-test-secret-0123456789abcdefg',
      authMethod: 'client_secret_jwt',
      dpop: true,
      grantTypes: ['client_credentials', TOKEN_EXCHANGE],
    },
  ],
  authorizationServers: [
    {
      id: 'default',
      scopes: [
        { name: 'weather:read', publish: true },
        { name: 'photos:read', displayName: 'See your photos', consent: 'required', publish: true },
        { name: 'groups' },
      ],
      claims: [
        { name: 'groups', token: 'access', groups: { matches: '.*' }, scopes: ['groups'] },
        { name: 'department', token: 'id', value: 'user.department' },
      ],
    },
  ],
}

/** What `grantor dev` runs with when there is no config file. Its secrets are public. */
export async function demoConfig(): Promise<Config> {
  const config = await parseConfig(DEMO, { name: 'demo data' })
  return { ...config, settings: { ...config.settings, demo: true } }
}
