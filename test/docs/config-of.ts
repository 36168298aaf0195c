import { parse } from 'yaml'
import { configSchema } from '../../src/config/schema.ts'

const CLIENT = { id: 'app', type: 'native', redirectUris: ['https://app.example/callback'] }
const HOOK = { name: 'Hook', url: 'https://hook.example' }
const PROVIDER = { type: 'google', name: 'G', clientId: 'id', clientSecret: 's', logins: ['*'] }

const inClient = (keys) => ({ clients: [{ ...CLIENT, ...keys }] })

/** Where a sample that is a part of one entry belongs, by its first key. */
const PLACES = {
  grantTypes: inClient,
  redirectUris: inClient,
  wildcardRedirects: inClient,
  oauth: (keys) => ({ hooks: [{ ...HOOK, ...keys }] }),
  profile: (keys) => ({ identityProviders: [{ ...PROVIDER, ...keys }] }),
}

/** A YAML sample as a whole config, or nothing if it is another program's file. */
export function configOf(code) {
  const value = parse(code)
  if (Array.isArray(value)) return { authorizationServers: [{ id: 'default', claims: value }] }
  const [firstKey] = Object.keys(value)
  return firstKey in configSchema.shape ? value : PLACES[firstKey]?.(value)
}
