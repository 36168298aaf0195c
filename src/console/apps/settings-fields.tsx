import { ENCRYPTION_ALGORITHMS } from '../../keys/foreign-key.ts'
import type { ClientChanges } from '../../provisioning/clients/changes.ts'
import type { Client, ResponsePart } from '../../registry/clients.ts'
import { formatDuration } from '../../time/duration.ts'
import { GRANT_OPTIONS } from '../grant-names.ts'
import { Card } from '../parts/blocks.tsx'
import { Checkbox, Choices, Select, TextArea, TextField } from '../parts/fields.tsx'
import type { SentForm } from '../sent-form.ts'

const PROTECTIONS = [
  { name: 'requirePkce', label: 'Require PKCE', hint: 'An app without credentials must.' },
  { name: 'dpop', label: 'Require DPoP', hint: 'Binds its tokens to a key that it holds.' },
  { name: 'requirePushedRequests', label: 'Require pushed authorization requests' },
  { name: 'requireSignedRequests', label: 'Require signed authorization requests' },
  { name: 'issuerAudienceOnly', label: 'Its assertions must name the issuer, not an endpoint' },
] as const

const ENCRYPTIONS = [
  { value: '', label: 'None' },
  ...ENCRYPTION_ALGORITHMS.map((value) => ({ value, label: value })),
]

export function UriFields(props: { redirect: string; afterLogout?: string }) {
  return (
    <>
      <TextArea
        name="redirectUris"
        label="Redirect URIs"
        hint="Where people return after signing in. One to a line, each matched whole."
        value={props.redirect}
        rows={2}
        isCode
      />
      <TextArea
        name="postLogoutRedirectUris"
        label="After signing out"
        hint="Where they may return then. Optional."
        value={props.afterLogout}
        rows={2}
        isCode
      />
    </>
  )
}

export function SettingsFields({ client }: { client: Client }) {
  return (
    <>
      <Card title="Signing in" isNarrow>
        <TextField name="name" label="Name" value={client.name} required />
        <UriFields
          redirect={client.redirectUris.join('\n')}
          afterLogout={client.postLogoutRedirectUris.join('\n')}
        />
        <Checkbox
          name="wildcardRedirects"
          label="Allow a wildcard in these"
          hint="As in https://*.preview.example. Whoever holds such a host can get people’s tokens."
          checked={client.wildcardRedirects}
        />
        <Checkbox
          name="consent"
          label="Ask people for consent"
          hint="For the scopes that need it. Choose this for other people’s apps."
          checked={client.consent === 'required'}
        />
        <Checkbox
          name="requireSecondFactor"
          label="Require a second factor"
          hint="People who have none set one up."
          checked={client.requireSecondFactor}
        />
      </Card>
      <Card title="Tokens" isNarrow>
        <div class="choices-in-pairs">
          <Choices
            type="checkbox"
            name="grantTypes"
            label="Grant types"
            options={GRANT_OPTIONS}
            chosen={client.grantTypes}
          />
        </div>
        <Checkbox
          name="refreshToken.rotate"
          label="Replace a refresh token at each use"
          checked={client.refreshToken.rotate}
        />
        <TextField
          name="refreshToken.gracePeriod"
          label="Grace period"
          hint="How long the replaced one still works, up to 60s."
          value={formatDuration(client.refreshToken.gracePeriod)}
        />
      </Card>
      <Card title="Telling the app of a sign-out" isNarrow>
        <TextField
          name="backchannelLogoutUri"
          label="Back-channel URI"
          hint="Gets a logout token when a session ends."
          value={client.backchannelLogoutUri}
          isCode
        />
        <TextField
          name="frontchannelLogoutUri"
          label="Front-channel URI"
          hint="Is loaded in a frame as people sign out."
          value={client.frontchannelLogoutUri}
          isCode
        />
      </Card>
      <Card title="Extra protection" lead="The app’s library must support each." isNarrow>
        {PROTECTIONS.map((field) => (
          <Checkbox key={field.name} {...field} checked={client[field.name]} />
        ))}
        <Select
          name="idTokenEncryption"
          label="Encryption of ID tokens"
          options={ENCRYPTIONS}
          value={client.idTokenEncryption}
        />
      </Card>
    </>
  )
}

export function changesIn(form: SentForm, known: Client): ClientChanges {
  const grantTypes = inOrderOf(known.grantTypes, form.all('grantTypes'))
  return {
    name: form.text('name'),
    redirectUris: form.lines('redirectUris'),
    postLogoutRedirectUris: form.lines('postLogoutRedirectUris'),
    wildcardRedirects: form.isTicked('wildcardRedirects'),
    consent: form.isTicked('consent') ? 'required' : 'trusted',
    requireSecondFactor: form.isTicked('requireSecondFactor'),
    grantTypes,
    responseTypes: responseTypesAfter(known, grantTypes, form.isTicked('dpop')),
    refreshToken: {
      rotate: form.isTicked('refreshToken.rotate'),
      gracePeriod: form.optional('refreshToken.gracePeriod'),
    },
    backchannelLogoutUri: form.optional('backchannelLogoutUri'),
    frontchannelLogoutUri: form.optional('frontchannelLogoutUri'),
    idTokenEncryption: form.optional('idTokenEncryption'),
    ...Object.fromEntries(PROTECTIONS.map(({ name }) => [name, form.isTicked(name)])),
  }
}

/** So that saving an untouched form changes nothing. */
function inOrderOf(known: string[], ticked: string[]): string[] {
  return [...new Set([...known.filter((one) => ticked.includes(one)), ...ticked])]
}

/** The form has no field for them, so they follow the grant types, and a narrower choice is kept. */
function responseTypesAfter(known: Client, grantTypes: string[], dpop: boolean): ResponsePart[] {
  const parts: ResponsePart[] = [...known.responseTypes, 'code', 'id_token', 'token']
  return [...new Set(parts)].filter((part) => {
    const grant = part === 'code' ? 'authorization_code' : 'implicit'
    if (!grantTypes.includes(grant) || (dpop && part === 'token')) return false
    return known.responseTypes.includes(part) || !known.grantTypes.includes(grant)
  })
}
