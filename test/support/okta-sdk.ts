import { randomUUID } from 'node:crypto'
import { Client } from '@okta/okta-sdk-nodejs'
import { CALLBACK, webApp } from './apps.ts'

export const PASSWORD = 'plum kettle orbit 7'

/** Okta's management SDK with the server's API token, and otherwise as it comes. */
export function sdkFor(dev, options = { token: dev.apiToken }) {
  return new Client({ orgUrl: dev.url, ...options })
}

/** The items of a collection, through all of its pages. */
export async function all(collection) {
  const items = []
  for await (const item of await collection) items.push(item)
  return items
}

export const each = async (member, collection) =>
  (await all(collection)).map((item) => item[member])

/** An active user, in the form that `Issuer` signs in with. */
export async function newUser(sdk, { profile, groupIds } = {}) {
  const login = `${randomUUID()}@example.com`
  const body = {
    profile: { login, email: login, firstName: 'Ann', lastName: 'Lee', ...profile },
    credentials: { password: { value: PASSWORD } },
    groupIds,
  }
  const { id } = await sdk.userApi.createUser({ body })
  return { id, login, password: PASSWORD }
}

/** An app, in the form that `Issuer` takes as a client. */
export async function newApp(sdk, application = webApp()) {
  const { id, credentials } = await sdk.applicationApi.createApplication({ application })
  return { id, secret: credentials.oauthClient.client_secret, redirectUris: [CALLBACK] }
}

export const policyFor = (...include) => ({
  type: 'OAUTH_AUTHORIZATION_POLICY',
  name: 'Shop',
  description: 'For the shop',
  priority: 1,
  conditions: { clients: { include } },
})

export const ruleFor = (groupId, token = {}) => ({
  type: 'RESOURCE_ACCESS',
  name: 'Members',
  priority: 1,
  conditions: {
    people: { groups: { include: [groupId] } },
    grantTypes: { include: ['authorization_code', 'client_credentials'] },
    scopes: { include: ['*'] },
  },
  actions: { token: { accessTokenLifetimeMinutes: 15, refreshTokenLifetimeMinutes: 0, ...token } },
})
