import { unlessEmpty } from '../../provisioning/definitions/fields.ts'
import { providerConfig, putProvider } from '../../provisioning/documents/identity-providers.ts'
import type { Edit } from '../../provisioning/provisioning.ts'
import type {
  IdentityProvider,
  SamlProvider,
  SocialProvider,
} from '../../registry/identity-providers.ts'
import { pairsIn } from '../documents/pairs.tsx'
import type { SentForm } from '../sent-form.ts'
import { KINDS, type OwnField, type ProviderType } from './kinds.ts'

const ENDPOINT = 'endpoints.'

/** What the form has no field for stays as it is. */
export function putProviderFrom(
  edit: Edit,
  form: SentForm,
  type: ProviderType,
  known?: IdentityProvider,
) {
  const input = {
    ...(known && providerConfig(known)),
    type,
    name: form.text('name'),
    logins: form.lines('logins'),
    loginPattern: form.optional('loginPattern'),
    satisfiesMfa: form.isTicked('satisfiesMfa'),
    maxClockSkew: form.optional('maxClockSkew'),
    ...ownKeysIn(form, type),
    ...(type === 'saml'
      ? samlKeysIn(form, known?.type === 'saml' ? known : undefined)
      : socialKeysIn(form, known?.type === 'saml' ? undefined : known)),
  }
  return putProvider(edit, input, known)
}

function ownKeysIn(form: SentForm, type: ProviderType) {
  const { fields, rareFields = [] } = KINDS[type]
  const all = [...fields, ...rareFields]
  const keys = all
    .filter(({ name }) => !name.startsWith(ENDPOINT))
    .map(({ name, required }) => [name, required ? form.text(name) : form.optional(name)])
  const endpoints = all.filter(({ name }) => name.startsWith(ENDPOINT))
  return {
    ...Object.fromEntries(keys),
    ...(endpoints.length > 0 && { endpoints: endpointsIn(form, endpoints) }),
  }
}

/** An OpenID provider's are given together or not at all, and it may lack the one for users. */
function endpointsIn(form: SentForm, fields: OwnField[]) {
  if (!fields.some(({ name, required }) => required || form.text(name))) return undefined
  const urls = fields.map(({ name, required }) => {
    const key = name.slice(ENDPOINT.length)
    return [key, key === 'userinfo' && !required ? form.optional(name) : form.text(name)]
  })
  return Object.fromEntries(urls)
}

function samlKeysIn(form: SentForm, known?: SamlProvider) {
  const certificates = form.text('certificates').split(/(?=-----BEGIN)|\n\s*\n/)
  return {
    certificates: certificates.filter((text) => text.trim()),
    // A list whose last app was deleted is blank too, and must not come to mean all apps.
    clients:
      unlessEmpty(form.lines('clients')) ?? (known?.clients?.length === 0 ? 'none' : undefined),
  }
}

function socialKeysIn(form: SentForm, known?: SocialProvider) {
  // These are true when left out, and a save must not report them as changed.
  const onUnlessUnticked = (name: 'updateProfile' | 'linkAccounts') =>
    form.isTicked(name) && (known?.[name] || undefined)
  return {
    clientId: form.text('clientId'),
    clientSecret: form.text('clientSecret'),
    clientAuthentication: form.optional('clientAuthentication'),
    scopes: unlessEmpty(wordsIn(form, 'scopes')),
    ownCallback: form.isTicked('ownCallback'),
    showButton: form.isTicked('showButton'),
    assumeFresh: form.isTicked('assumeFresh'),
    createUsers: form.isTicked('createUsers'),
    updateProfile: onUnlessUnticked('updateProfile'),
    linkAccounts: onUnlessUnticked('linkAccounts'),
    linkByEmail: wordsIn(form, 'linkByEmail'),
    login: form.optional('login'),
    emailVerified: form.optional('emailVerified'),
    profile: pairsIn(form, 'profile'),
    groups: pairsIn(form, 'groups'),
  }
}

function wordsIn(form: SentForm, name: string): string[] {
  return form.text(name).match(/\S+/g) ?? []
}
