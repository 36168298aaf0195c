import { requireClient } from '../../management/lookups.ts'
import type { Edit } from '../../provisioning/provisioning.ts'
import type { Client } from '../../registry/clients.ts'
import { stampOf } from '../../registry/ownership.ts'
import type { Link, Screen, Visit } from '../page.ts'
import { Badge, ConfigBadge, ConfigNotice } from '../parts/blocks.tsx'
import { adminPath } from '../paths.ts'
import { KINDS } from './kinds.ts'

// What the pages of one app have in common.

export type AppVisit = Pick<Visit, 'services' | 'edit'> & { params: { id: string } }

export interface App {
  client: Client
  isOwnedByConfig: boolean
}

export const APPS: Link = { label: 'Apps', href: adminPath('apps') }

export const LOCAL_CHECKS =
  'An API that checks only signatures accepts such tokens until they expire.'

const ORIGINS = {
  endpoint: 'This app registered itself.',
  document: 'This app describes itself, in a document at the URL that is its ID.',
}

export function appPath({ id }: { id: string }, ...segments: string[]): string {
  return adminPath('apps', id, ...segments)
}

export async function readApp({ services, params: { id } }: AppVisit): Promise<App> {
  const client = await requireClient(services.clients, services.queries, id)
  const stamp = await stampOf(services.queries, 'clients', id)
  return { client, isOwnedByConfig: stamp?.managedBy === 'config' }
}

/** Reads the app inside the transaction, so that two changes cannot undo each other. */
export function editApp<T>(visit: AppVisit, work: (edit: Edit, client: Client) => Promise<T>) {
  return visit.edit(async (edit) =>
    work(edit, await requireClient(edit.clients, edit.tx, visit.params.id)),
  )
}

/** For a page below one of the app's tabs. */
export function trailTo(client: Client, tab: string): [Link, Link] {
  return [APPS, { label: client.name, href: appPath(client, tab) }]
}

export function AppBadges({ client, isOwnedByConfig }: App) {
  return (
    <>
      {client.status === 'inactive' && <Badge tone="bad">Inactive</Badge>}
      {isOwnedByConfig && <ConfigBadge />}
      {client.selfRegistered && <Badge tone="warning">Self-registered</Badge>}
    </>
  )
}

export function appScreen(app: App, content: Screen['content']): Screen {
  const { client } = app
  return {
    title: client.name,
    lead: KINDS[client.type].label,
    badges: <AppBadges {...app} />,
    trail: [APPS],
    tabs: [
      { label: 'Connect', href: appPath(client) },
      { label: 'Settings', href: appPath(client, 'settings') },
      { label: 'Credentials', href: appPath(client, 'credentials') },
      { label: 'Assignments', href: appPath(client, 'assignments') },
      ...(client.selfRegistered
        ? []
        : [{ label: 'API scopes', href: appPath(client, 'api-scopes') }]),
    ],
    content: (
      <>
        {app.isOwnedByConfig && <ConfigNotice noun="app" />}
        {client.selfRegistered && (
          <p class="notice plain">
            {ORIGINS[client.selfRegistered.by]} Nobody has checked its name or its addresses, so it
            always needs people’s consent, and can only sign them in. It sets its own name, redirect
            URIs, grant types and way of proving itself.
          </p>
        )}
        {content}
      </>
    ),
  }
}
