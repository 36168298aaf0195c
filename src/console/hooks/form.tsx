import { type HookInput, putHook } from '../../provisioning/documents/hooks.ts'
import type { Edit } from '../../provisioning/provisioning.ts'
import type { Hook, HookOAuthClient } from '../../registry/hooks.ts'
import { ClientAuthenticationField, ClientSecretField, Folded } from '../documents/fields.tsx'
import { Pairs, pairsIn } from '../documents/pairs.tsx'
import { Choices, TextField } from '../parts/fields.tsx'
import { useRefusal } from '../parts/form.tsx'
import type { SentForm } from '../sent-form.ts'

export const ON_FAILURE = {
  ignore: { label: 'Issue the tokens unchanged', hint: 'For a hook that only adds claims.' },
  deny: { label: 'Refuse the tokens', hint: 'For a hook that decides who gets in.' },
}

export function HookFields({ known }: { known?: Hook }) {
  const { sent } = useRefusal('oauth')
  return (
    <>
      <TextField name="name" label="Name" value={known?.name} required />
      <TextField
        name="url"
        label="URL"
        value={known?.url}
        placeholder="https://hooks.example.com/tokens"
        hint={
          known
            ? 'If you change it, enter the secrets again.'
            : 'Grantor posts each token here, and waits 3 seconds for an answer.'
        }
        isCode
        required
      />
      <Pairs
        name="headers"
        label="Secret headers"
        hint="They show your service that a call is Grantor’s, and are never shown again. Clear a name to remove its header."
        headings={['Secret header', 'Secret value']}
        example={['Authorization', 'Secret']}
        stored={known?.headers}
        isSecret
      />
      <Choices
        type="radio"
        name="onFailure"
        label="When the hook fails or is inactive"
        options={Object.entries(ON_FAILURE).map(([value, words]) => ({ value, ...words }))}
        chosen={[known?.onFailure ?? 'ignore']}
      />
      <Folded
        title="Call with an OAuth token"
        holds={['oauth']}
        isOpen={known?.oauth !== undefined || Boolean(sent?.text('oauth.clientId'))}
      >
        <OAuthFields known={known?.oauth} />
      </Folded>
      <Folded
        title="Other headers"
        holds={['plainHeaders']}
        isOpen={known?.plainHeaders !== undefined}
      >
        <Pairs
          name="plainHeaders"
          label="Headers that are no secret"
          hint="Clear a row to remove it. Saving adds another blank row."
          headings={['Header', 'Value']}
          example={['X-Environment', 'production']}
          stored={known?.plainHeaders}
        />
      </Folded>
    </>
  )
}

function OAuthFields({ known }: { known?: HookOAuthClient }) {
  return (
    <>
      <TextField
        name="oauth.tokenUrl"
        label="Token endpoint"
        value={known?.tokenUrl}
        hint="Grantor gets a bearer token here by client credentials. Clear this and the client ID to stop."
        isCode
      />
      <TextField name="oauth.clientId" label="Client ID" value={known?.clientId} isCode />
      <ClientSecretField name="oauth.clientSecret" isStored={known !== undefined} />
      <ClientAuthenticationField
        name="oauth.clientAuthentication"
        value={known?.clientAuthentication}
      />
      <TextField
        name="oauth.scope"
        label="Scopes"
        value={known?.scope}
        hint="Optional, with spaces between them."
        isCode
      />
    </>
  )
}

export function putHookFrom(edit: Edit, form: SentForm, known?: Hook): Promise<Hook> {
  const plainHeaders = pairsIn(form, 'plainHeaders')
  const headers = Object.entries(pairsIn(form, 'headers')).map(([header, value]) => [
    header,
    secretOf(value, Object.hasOwn(known?.headers ?? {}, header)),
  ])
  const input = {
    name: form.text('name'),
    url: form.text('url'),
    headers: Object.fromEntries(headers),
    plainHeaders: Object.keys(plainHeaders).length > 0 ? plainHeaders : undefined,
    oauth: oauthIn(form, known),
    // The definition checks these choices, as it does everything else.
    onFailure: form.text('onFailure') as Hook['onFailure'],
  }
  return putHook(edit, input, known)
}

function oauthIn(form: SentForm, known?: Hook): HookInput['oauth'] {
  const tokenUrl = form.text('oauth.tokenUrl')
  const clientId = form.text('oauth.clientId')
  const typedSecret = form.text('oauth.clientSecret')
  if (!tokenUrl && !clientId && !typedSecret) return undefined
  const method = form.optional('oauth.clientAuthentication')
  return {
    tokenUrl,
    clientId,
    clientSecret: secretOf(typedSecret, known?.oauth !== undefined),
    clientAuthentication: method as HookOAuthClient['clientAuthentication'],
    scope: form.optional('oauth.scope'),
  }
}

/** A blank stands for the stored secret, if there is one. */
function secretOf(typed: string, isStored: boolean): string | undefined {
  return typed === '' && isStored ? undefined : typed
}
