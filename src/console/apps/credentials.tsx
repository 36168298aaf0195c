import { changeClient, makeClientSecret } from '../../provisioning/client-changes.ts'
import { addCredential, KEYS, SECRETS } from '../../provisioning/client-credentials.ts'
import { makeClientKey, readPastedKey } from '../../provisioning/client-keys.ts'
import { activeValues } from '../../registry/client-credentials.ts'
import { AUTH_METHODS, type AuthMethod, type Client, usesSecret } from '../../registry/clients.ts'
import { page } from '../page.ts'
import { ButtonLink, Card, Empty, Facts, ShownOnce } from '../parts/blocks.tsx'
import { Choices, type Option, TextArea, TextField } from '../parts/fields.tsx'
import { Button, Form } from '../parts/form.tsx'
import { NEW } from '../paths.ts'
import { type App, appPath, appScreen, editApp, readApp, trailTo } from './app.tsx'
import {
  activation,
  CredentialTable,
  KEY_LIST,
  retirementPages,
  SECRET_LIST,
} from './credential-list.tsx'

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

const credentials = page({
  path: '/admin/apps/{id}/credentials',
  async show(visit) {
    const app = await readApp(visit)
    const { client, isOwnedByConfig } = app
    const { secret, query } = visit
    const made = query.get('made') === 'key' ? 'private key' : 'client secret'
    const change = <ButtonLink href={appPath(client, 'credentials', 'method')}>Change</ButtonLink>
    return appScreen(
      app,
      <>
        {secret && <ShownOnce label={made} secret={secret} />}
        <Card
          title="How it proves itself"
          lead={METHODS[client.authMethod ?? EITHER_WAY].label}
          buttons={!isOwnedByConfig && change}
        >
          {client.jwksUri && <Facts facts={[['URL of its keys', client.jwksUri]]} />}
        </Card>
        {usesSecret(client) && <Secrets {...app} />}
        {!client.jwksUri && <Keys {...app} />}
      </>,
    )
  },
  actions: {
    activateSecret: activation(SECRET_LIST),
    activateKey: activation(KEY_LIST),

    async addSecret(visit) {
      const value = makeClientSecret(visit.services.random)
      await editApp(visit, (edit, client) => {
        return addCredential(edit, client, SECRETS, { value, status: 'active' })
      })
      return { goTo: appPath(visit.params, 'credentials'), secret: value }
    },

    async makeKey(visit) {
      const { publicJwk, privateJwk } = await makeClientKey()
      await editApp(visit, (edit, client) => {
        return addCredential(edit, client, KEYS, { value: publicJwk, status: 'active' })
      })
      return {
        goTo: `${appPath(visit.params, 'credentials')}?made=key`,
        notice: 'The public key was added. Save the private key as private-key.json.',
        secret: JSON.stringify(privateJwk),
      }
    },
  },
})

function Secrets(app: App) {
  const hasRoom = app.client.secrets.length < SECRETS.most
  const add = (
    <Form action="addSecret">
      <Button>Add a second secret</Button>
    </Form>
  )
  return (
    <Card
      title="Secrets"
      lead={nextStepOfRotation(app.client)}
      buttons={hasRoom && !app.isOwnedByConfig && add}
    >
      <CredentialTable {...app} list={SECRET_LIST} />
    </Card>
  )
}

function nextStepOfRotation({ secrets }: Client): string {
  if (secrets.length < SECRETS.most) {
    return 'To rotate without downtime, add a second secret. Both work while you deploy it.'
  }
  return activeValues(secrets).length > 1
    ? 'Both work. Once the app runs with the newer secret, deactivate the older.'
    : 'If nothing has missed the inactive secret, delete it. That makes room for the next.'
}

function Keys(app: App) {
  const buttons = (
    <>
      <ButtonLink href={appPath(app.client, 'keys', NEW)}>Paste a public key</ButtonLink>
      <Form action="makeKey">
        <Button>Make a key pair</Button>
      </Form>
    </>
  )
  const empty = (
    <Empty title="No keys">
      It needs one only to prove itself without a secret, to sign its requests, or to get encrypted
      ID tokens.
    </Empty>
  )
  return (
    <Card
      title="Public keys"
      lead="Every active key is accepted, so add the next before you deactivate the last."
      buttons={!app.isOwnedByConfig && buttons}
    >
      <CredentialTable {...app} list={KEY_LIST} empty={empty} />
    </Card>
  )
}

const pasteKey = page({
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
          <FormButtons client={client} label="Add key" />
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

const method = page({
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
          <FormButtons client={client} label="Change method" />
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

function FormButtons({ client, label }: { client: Client; label: string }) {
  return (
    <div class="buttons">
      <Button tone="primary">{label}</Button>
      <ButtonLink href={appPath(client, 'credentials')}>Cancel</ButtonLink>
    </div>
  )
}

export const credentialPages = [
  credentials,
  method,
  pasteKey,
  ...retirementPages(SECRET_LIST),
  ...retirementPages(KEY_LIST),
]
