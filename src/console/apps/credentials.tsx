import { makeClientSecret } from '../../provisioning/clients/changes.ts'
import { addCredential, KEYS, SECRETS } from '../../provisioning/clients/credentials.ts'
import { makeClientKey } from '../../provisioning/clients/keys.ts'
import { activeValues } from '../../registry/client-credentials.ts'
import { type Client, usesSecret } from '../../registry/clients.ts'
import { page } from '../page.ts'
import { ButtonLink, Card, Empty, Facts, ShownOnce } from '../parts/blocks.tsx'
import { Button, Form } from '../parts/form.tsx'
import { NEW } from '../paths.ts'
import { type App, appPath, appScreen, editApp, readApp } from './app.tsx'
import { methodLabel, methodPage, pasteKeyPage } from './credential-forms.tsx'
import {
  activation,
  CredentialTable,
  KEY_LIST,
  retirementPages,
  SECRET_LIST,
} from './credential-list.tsx'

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
          lead={methodLabel(client)}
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

export const credentialPages = [
  credentials,
  methodPage,
  pasteKeyPage,
  ...retirementPages(SECRET_LIST),
  ...retirementPages(KEY_LIST),
]
