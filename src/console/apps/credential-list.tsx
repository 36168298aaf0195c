import type { ComponentChildren } from 'preact'
import { found } from '../../management/api/shapes.ts'
import {
  type CredentialKind,
  KEYS,
  removeCredential,
  SECRETS,
  setCredentialStatus,
} from '../../provisioning/clients/credentials.ts'
import { activeValues, type Credential } from '../../registry/client-credentials.ts'
import type { Client } from '../../registry/clients.ts'
import type { JsonObject } from '../../store/json.ts'
import { confirmation } from '../confirmation.tsx'
import type { Outcome, Page } from '../page.ts'
import { Badge, ButtonLink } from '../parts/blocks.tsx'
import { Button, Form } from '../parts/form.tsx'
import { RowTitle, Table, Time } from '../parts/table.tsx'
import type { SentForm } from '../sent-form.ts'
import { type App, type AppVisit, appPath, editApp, readApp, trailTo } from './app.tsx'

// Secrets and keys are listed, switched off and deleted alike.

interface CredentialList<Value> {
  kind: CredentialKind<Value>
  segment: 'secrets' | 'keys'
  activateAction: string
  nameOf(credential: Credential<Value>): string
  /** Whether the app cannot do without its last active one. */
  isNeededBy(client: Client): boolean
}

/** A secret this long can spare four characters, by which people tell which one they deployed. */
const LONG_SECRET = 40

export const SECRET_LIST: CredentialList<string> = {
  kind: SECRETS,
  segment: 'secrets',
  activateAction: 'activateSecret',
  nameOf: ({ id, value }) => (value.length >= LONG_SECRET ? `…${value.slice(-4)}` : id),
  isNeededBy: () => true,
}

export const KEY_LIST: CredentialList<JsonObject> = {
  kind: KEYS,
  segment: 'keys',
  activateAction: 'activateKey',
  nameOf: ({ id, value }) => (typeof value.kid === 'string' ? value.kid : id),
  isNeededBy: ({ authMethod }) => authMethod === 'private_key_jwt',
}

interface TableProps<Value> extends App {
  list: CredentialList<Value>
  empty?: ComponentChildren
}

export function CredentialTable<Value>({
  client,
  isOwnedByConfig,
  list,
  empty,
}: TableProps<Value>) {
  const rows = list.kind.of(client)
  const mayDeactivate = activeValues(rows).length > 1 || !list.isNeededBy(client)
  const buttonsOf = (credential: Credential<Value>) => {
    const name = list.nameOf(credential)
    const linkTo = (verb: string) => (
      <ButtonLink
        tone="caution"
        href={appPath(client, list.segment, credential.id, verb.toLowerCase())}
        label={`${verb} ${name}`}
      >
        {verb}
      </ButtonLink>
    )
    if (isOwnedByConfig) return null
    if (credential.status === 'active') return mayDeactivate && linkTo('Deactivate')
    return (
      <>
        <Form action={list.activateAction} fields={{ credential: credential.id }}>
          <Button label={`Activate ${name}`}>Activate</Button>
        </Form>
        {linkTo('Delete')}
      </>
    )
  }
  return (
    <Table
      label={`The app’s ${list.segment}`}
      rows={rows}
      empty={empty}
      columns={[
        {
          heading: list.segment === 'keys' ? 'Key ID' : 'Secret',
          cell: (credential) => (
            <RowTitle
              name={list.nameOf(credential)}
              note={rows.length > 1 && credential === rows.at(-1) && 'Newest'}
            />
          ),
        },
        {
          heading: 'Status',
          cell: ({ status }) =>
            status === 'active' ? <Badge tone="good">Active</Badge> : <Badge>Inactive</Badge>,
        },
        { heading: 'Added', cell: ({ createdAt }) => <Time at={createdAt} /> },
        { cell: buttonsOf },
      ]}
    />
  )
}

export function activation<Value>({ kind }: CredentialList<Value>) {
  return async (visit: AppVisit, form: SentForm): Promise<Outcome> => {
    await editApp(visit, (edit, client) => {
      const credential = requireCredential(kind, client, form.text('credential'))
      return setCredentialStatus(edit, client, kind, credential, 'active')
    })
    return outcome(visit, `The ${kind.noun} is active again.`)
  }
}

export function retirementPages<Value>({ kind, segment, nameOf }: CredentialList<Value>): Page[] {
  const { noun } = kind
  const questionAbout = async (visit: AppVisit, id: string, verb: string) => {
    const { client } = await readApp(visit)
    return {
      title: `${verb} the ${noun} ${nameOf(requireCredential(kind, client, id))}?`,
      trail: trailTo(client, 'credentials'),
      button: `${verb} ${noun}`,
    }
  }

  const deactivate = confirmation({
    path: `/admin/apps/{id}/${segment}/{credentialId}/deactivate`,
    ask: async (visit) => ({
      ...(await questionAbout(visit, visit.params.credentialId, 'Deactivate')),
      consequences: [
        `Every copy of the app that still uses this ${noun} is refused from its next request on.`,
        'Tokens that it already has keep working.',
        `You can activate the ${noun} again.`,
      ],
    }),
    async carryOut(visit) {
      await editApp(visit, (edit, client) => {
        const credential = requireCredential(kind, client, visit.params.credentialId)
        return setCredentialStatus(edit, client, kind, credential, 'inactive')
      })
      return outcome(visit, `The ${noun} was deactivated.`)
    },
  })

  const remove = confirmation({
    path: `/admin/apps/{id}/${segment}/{credentialId}/delete`,
    ask: async (visit) => ({
      ...(await questionAbout(visit, visit.params.credentialId, 'Delete')),
      consequences: [`You can no longer activate this ${noun}, if something turns out to need it.`],
    }),
    async carryOut(visit) {
      await editApp(visit, (edit, client) => {
        const credential = requireCredential(kind, client, visit.params.credentialId)
        return removeCredential(edit, client, kind, credential)
      })
      return outcome(visit, `The ${noun} was deleted.`)
    },
  })
  return [deactivate, remove]
}

function requireCredential<Value>(kind: CredentialKind<Value>, client: Client, id: string) {
  const credential = kind.of(client).find((one) => one.id === id)
  return found(credential, id, kind.partyType)
}

function outcome({ params }: AppVisit, notice: string): Outcome {
  return { goTo: appPath(params, 'credentials'), notice }
}
