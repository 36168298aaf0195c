import { providerConfig } from '../../provisioning/documents/identity-providers.ts'
import type {
  IdentityProvider,
  SamlProvider,
  SocialProvider,
} from '../../registry/identity-providers.ts'
import { formatDuration } from '../../time/duration.ts'
import { ClientAuthenticationField, ClientSecretField, Folded } from '../documents/fields.tsx'
import { Checkbox, TextArea, TextField } from '../parts/fields.tsx'
import { LinkingFields, MappingFields } from './account-fields.tsx'
import { KINDS, type OwnField, type ProviderType } from './kinds.ts'

const NAMED_BY_KIND: ProviderType[] = ['google', 'microsoft', 'github', 'okta']

export function ProviderFields({ type, known }: { type: ProviderType; known?: IdentityProvider }) {
  if (known?.type === 'saml') return <SamlFields known={known} />
  return type === 'saml' ? <SamlFields /> : <SocialFields type={type} known={known} />
}

function SocialFields({ type, known }: { type: ProviderType; known?: SocialProvider }) {
  const { label, fields, rareFields } = KINDS[type]
  return (
    <>
      <TextField
        name="name"
        label="Name"
        value={known?.name ?? (NAMED_BY_KIND.includes(type) ? label : undefined)}
        hint="Its button says “Continue with” and this name."
        required
      />
      <OwnFields fields={fields} known={known} />
      <TextField name="clientId" label="Client ID" value={known?.clientId} isCode required />
      <ClientSecretField name="clientSecret" isStored={known !== undefined} />
      <LoginsField known={known} />
      <div class="choices">
        <Checkbox
          name="createUsers"
          label="Make an account at a person’s first sign-in"
          checked={known?.createUsers ?? true}
        />
        <Checkbox
          name="showButton"
          label="Show its button on the sign-in page"
          checked={known?.showButton ?? true}
        />
        <SecondFactorField known={known} />
      </div>
      <Folded title="Existing accounts" holds={['linkByEmail']}>
        <LinkingFields known={known} />
      </Folded>
      <Folded title="Profile and groups" holds={['profile', 'groups', 'login', 'emailVerified']}>
        <MappingFields known={known} />
      </Folded>
      <Folded title="Advanced" holds={advancedKeysOf(type)}>
        <TextField
          name="scopes"
          label="Scopes"
          value={known?.scopes.join(' ')}
          hint="With spaces between them. If blank, the usual ones."
          isCode
        />
        <ClientAuthenticationField
          name="clientAuthentication"
          value={known?.clientAuthentication}
        />
        <OwnFields fields={rareFields} known={known} />
        <LimitFields known={known} />
        <Checkbox
          name="ownCallback"
          label="Give it a redirect URI of its own"
          hint="Advised with several providers, unless this one names itself in its replies. Register the new URI after saving."
          checked={known?.ownCallback}
        />
        <Checkbox
          name="assumeFresh"
          label="Take every sign-in to be recent"
          hint="For a provider that does not say when a person signed in."
          checked={known?.assumeFresh}
        />
      </Folded>
    </>
  )
}

function SamlFields({ known }: { known?: SamlProvider }) {
  return (
    <>
      <TextField name="name" label="Name" value={known?.name} required />
      <OwnFields fields={KINDS.saml.fields} known={known} />
      <TextArea
        name="certificates"
        label="Signing certificates"
        value={known?.certificates.join('\n')}
        hint="In PEM or base64. While the provider changes its key, give both, with a blank line between."
        rows={8}
        isCode
        required
      />
      <LoginsField known={known} />
      <TextArea
        name="clients"
        label="Apps that may use it"
        value={known?.clients?.join('\n')}
        hint={
          known?.clients?.length === 0
            ? 'One client ID to a line. No app may use it until you name one.'
            : 'One client ID to a line. If blank, every app that has the SAML grant.'
        }
        rows={2}
        isCode
      />
      <SecondFactorField known={known} />
      <Folded title="Advanced" holds={advancedKeysOf('saml')}>
        <OwnFields fields={KINDS.saml.rareFields} known={known} />
        <LimitFields known={known} />
      </Folded>
    </>
  )
}

function advancedKeysOf(type: ProviderType): string[] {
  const own = KINDS[type].rareFields?.map(({ name }) => name) ?? []
  return [...own, 'scopes', 'clientAuthentication', 'loginPattern', 'maxClockSkew']
}

function OwnFields({ fields = [], known }: { fields?: OwnField[]; known?: IdentityProvider }) {
  const config = known && providerConfig(known)
  return (
    <>
      {fields.map((field) => (
        <TextField key={field.name} {...field} value={textAt(config, field.name)} isCode />
      ))}
    </>
  )
}

function textAt(config: object | undefined, path: string): string | undefined {
  const value = path
    .split('.')
    .reduce<unknown>((inner, key) => Reflect.get(Object(inner), key), config)
  return typeof value === 'string' ? value : undefined
}

function LoginsField({ known }: { known?: IdentityProvider }) {
  return (
    <TextArea
      name="logins"
      label="Who may sign in with it"
      value={known?.logins.join('\n')}
      placeholder="*@example.com"
      hint="One login to a line, where * is any text. A lone * lets in anybody who has an account there."
      rows={2}
      isCode
      required
    />
  )
}

function SecondFactorField({ known }: { known?: IdentityProvider }) {
  return (
    <Checkbox
      name="satisfiesMfa"
      label="Count its sign-in as two factors"
      hint="Only if the provider always asks for a second factor itself."
      checked={known?.satisfiesMfa}
    />
  )
}

function LimitFields({ known }: { known?: IdentityProvider }) {
  const skew = known?.maxClockSkew
  return (
    <>
      <TextField
        name="loginPattern"
        label="Login pattern"
        value={known?.loginPattern}
        hint="A regular expression that the whole login must match too."
        isCode
      />
      <TextField
        name="maxClockSkew"
        label="Clock tolerance"
        value={skew === undefined ? undefined : formatDuration(skew)}
        hint="How far its clock may be off, such as 2m. If blank, 30s, or 1m for SAML."
        isCode
      />
    </>
  )
}
