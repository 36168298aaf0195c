import type { ComponentChildren } from 'preact'
import { requireServer } from '../../management/lookups.ts'
import { type Edit, ProvisioningError } from '../../provisioning/provisioning.ts'
import { TakenError } from '../../provisioning/taken-error.ts'
import { stampOf } from '../../registry/ownership.ts'
import type { StoredServer } from '../../registry/server-settings.ts'
import { type AuthorizationServer, customServer, ORG_SERVER_ID } from '../../registry/servers.ts'
import type { Link, Screen, Visit } from '../page.ts'
import { Badge, ConfigBadge, ConfigNotice } from '../parts/blocks.tsx'
import { adminPath } from '../paths.ts'
import { InactiveBadge } from './parts.tsx'

// How every page of this folder gets at its server.

export const LIST = { label: 'Authorization servers', href: adminPath('servers') }

export type ServerVisit = Omit<Visit, 'params'> & { params: { id: string } }

export interface Place {
  server: StoredServer
  isOwnedByConfig: boolean
}

/** For the pages that the org server has too. It is built in, and so has no `place`. */
interface AnyServer {
  served: AuthorizationServer
  place?: Place
}

export function serverPath({ id }: { id: string }, ...below: string[]): string {
  return adminPath('servers', id, ...below)
}

export async function placeOf({ services: { queries }, params }: ServerVisit): Promise<Place> {
  const server = await requireServer(queries, params.id)
  const stamp = await stampOf(queries, 'authorization_servers', server.id)
  return { server, isOwnedByConfig: stamp?.managedBy === 'config' }
}

export async function anyServerOf(visit: ServerVisit): Promise<AnyServer> {
  if (visit.params.id === ORG_SERVER_ID) return { served: visit.services.servers.org }
  const place = await placeOf(visit)
  return { served: customServer(visit.services.url, place.server), place }
}

export async function editServer<Result>(
  { edit, params }: ServerVisit,
  work: (edit: Edit, server: StoredServer) => Promise<Result>,
): Promise<Result> {
  try {
    return await edit(async (edit) => work(edit, await requireServer(edit.tx, params.id)))
  } catch (error) {
    if (!(error instanceof TakenError)) throw error
    throw new ProvisioningError('Another one already has this name.', error.field)
  }
}

const TABS = {
  scopes: 'Scopes',
  claims: 'Claims',
  policies: 'Policies',
  keys: 'Keys',
  trust: 'Trusted servers',
  preview: 'Token preview',
}
type Tab = keyof typeof TABS
type Named = { id: string; name: string }

function tabLink(server: Named, tab: Tab): Link {
  return { label: TABS[tab], href: serverPath(server, tab) }
}

export function trailTo(server: Named, tab?: Tab): [Link, ...Link[]] {
  const own = { label: server.name, href: serverPath(server) }
  return tab ? [LIST, own, tabLink(server, tab)] : [LIST, own]
}

/** A tab that changes a custom server. */
export function serverTab(place: Place, content: ComponentChildren): Screen {
  return headed(place.server, place, withNotice(place, content))
}

/** A tab that works whoever owns the server. */
export function anyServerTab({ served, place }: AnyServer, content: ComponentChildren): Screen {
  return headed(served, place, content)
}

export function withNotice({ isOwnedByConfig }: Place, content: ComponentChildren) {
  return (
    <>
      {isOwnedByConfig && <ConfigNotice noun="server" />}
      {content}
    </>
  )
}

function headed(server: Named, place: Place | undefined, content: ComponentChildren): Screen {
  const tabs: Tab[] = place ? (Object.keys(TABS) as Tab[]) : ['keys', 'preview']
  const badges = (
    <>
      {place && <InactiveBadge status={place.server.status} />}
      {place?.isOwnedByConfig && <ConfigBadge />}
      {!place && <Badge>Built in</Badge>}
    </>
  )
  return {
    title: server.name,
    lead: place?.server.description && <bdi>{place.server.description}</bdi>,
    badges,
    trail: [LIST],
    tabs: [
      { label: 'Settings', href: serverPath(server) },
      ...tabs.map((tab) => tabLink(server, tab)),
    ],
    content,
  }
}
