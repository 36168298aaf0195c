import { changeClient } from '../../provisioning/clients/changes.ts'
import { addCredential, KEYS } from '../../provisioning/clients/credentials.ts'
import { readPastedKey } from '../../provisioning/clients/keys.ts'
import { activeValues } from '../../registry/client-credentials.ts'
import { AUTH_METHODS, type AuthMethod, type Client, usesSecret } from '../../registry/clients.ts'
import { page } from '../page.ts'
import { Card } from '../parts/blocks.tsx'
import { Choices, type Option, TextArea, TextField } from '../parts/fields.tsx'
import { Form, SaveButtons } from '../parts/form.tsx'
import { appPath, editApp, readApp, trailTo } from './app.tsx'

// The pages below the Credentials tab.

/** Stands for a client without `authMethod`. */
const EITHER_WAY = 'secret'

const METHODS: Record<AuthMethod | typeof EITHER_WAY, Omit<Option, 'value'>> = {
  secret: { label: 'A secret, sent either way', hint: 'In the header or in the form.' },
  client_secret_basic: { label: 'A secret in the header', hint: 'client_secret_basic' },
  client_secret_post: { label: 'A secret in the form', hint: 'client_secret_post' },
  client_secret_jwt: { label: 'An assertion signed with a secret', hint: 'client_secret_jwt' },
  private_key_jwt: {
    label: 'An assertion signed with a private key',
    hint: 'private_key_jwt. Add the key first, or give the URL of its keys.',
  },
  none: { label: 'Nothing', hint: 'A public client, which cannot keep a secret and uses PKCE.' },
}

export function methodLabel({ authMethod }: Client): string {
  return METHODS[authMethod ?? EITHER_WAY].label
}

export const methodPage = page({
  path: '/admin/apps/{id}/credentials/method',
  async show(visit) {
    const { client, isOwnedByConfig } = await readApp(visit)
    const values = [EITHER_WAY, ...AUTH_METHODS] as const
    const loss = usesSecret(client) ? ' Choosing a key or nothing deletes its secrets.' : ''
    const content = (
      <Card isNarrow>
        <Form action="save" isReadOnly={isOwnedByConfig}>
          <Choices
            type="radio"
            name="authMethod"
            label="It proves itself with"
            options={values.map((value) => ({ value, ...METHODS[value] }))}
            chosen={[client.authMethod ?? EITHER_WAY]}
          />
          <TextField
            name="jwksUri"
            label="URL of its keys"
            hint="Optional. Where the app publishes its public keys, in place of those added here."
            value={client.jwksUri}
            isCode
          />
          <p class="notice warning">From its next request on, any other way is refused.{loss}</p>
          <SaveButtons label="Change method" cancel={appPath(client, 'credentials')} />
        </Form>
      </Card>
    )
    return { title: 'How the app proves itself', trail: trailTo(client, 'credentials'), content }
  },
  actions: {
    async save(visit, form) {
      const chosen = form.text('authMethod')
      const secret = await editApp(visit, async (edit, known) => {
        const client = await changeClient(edit, known, {
          authMethod: chosen === EITHER_WAY ? undefined : chosen,
          jwksUri: form.optional('jwksUri'),
          requirePkce: known.requirePkce || chosen === 'none',
        })
        return usesSecret(known) ? undefined : activeValues(client.secrets)[0]
      })
      return { goTo: appPath(visit.params, 'credentials'), notice: 'The method was saved.', secret }
    },
  },
})

export const pasteKeyPage = page({
  path: '/admin/apps/{id}/keys/~new',
  async show(visit) {
    const { client, isOwnedByConfig } = await readApp(visit)
    const content = (
      <Card isNarrow>
        <Form action="add" isReadOnly={isOwnedByConfig}>
          <TextArea
            name="jwks"
            label="Public key"
            hint="RSA or EC, as a JSON Web Key or in PEM. Keep the private key to yourself."
            rows={8}
            isCode
            required
          />
          <SaveButtons label="Add key" cancel={appPath(client, 'credentials')} />
        </Form>
      </Card>
    )
    return { title: 'Add a public key', trail: trailTo(client, 'credentials'), content }
  },
  actions: {
    async add(visit, form) {
      const value = await readPastedKey(form.text('jwks'))
      await editApp(visit, (edit, client) => {
        return addCredential(edit, client, KEYS, { value, status: 'active' })
      })
      return { goTo: appPath(visit.params, 'credentials'), notice: 'The key was added.' }
    },
  },
})
