import type { ComponentChildren } from 'preact'
import { pageOfRows } from '../../management/api/paging.ts'
import { isActive } from '../../registry/documents.ts'
import { stampsOf } from '../../registry/ownership.ts'
import { type Page, page } from '../page.ts'
import { LONG_PAGE_SIZE } from '../paging.ts'
import { Badge, ButtonLink, Card, ConfigBadge, Empty } from '../parts/blocks.tsx'
import { Pager, RowTitle, Table } from '../parts/table.tsx'
import { adminPath, NEW } from '../paths.ts'
import type { Document, Section } from './section.ts'

interface Listing<Stored> {
  lead: string
  /** What the empty list says. */
  advice: string
  noteOf(document: Stored): string | undefined
  column: { heading: string; cell(document: Stored): ComponentChildren }
}

export function listPage<Stored extends Document>(
  section: Section<Stored>,
  listing: Listing<Stored>,
): Page {
  const { segment, label, noun } = section
  const newPath = adminPath(segment, NEW)
  return page({
    path: adminPath(segment),
    async show({ services, query }) {
      const store = section.storeOf(services)
      const after = query.get('after') ?? ''
      const rest = (await store.readAll(services.queries))
        .filter(({ name }) => byName(name, after) > 0)
        .sort((left, right) => byName(left.name, right.name))
      const { items, next } = pageOfRows(rest, { limit: LONG_PAGE_SIZE }, ({ name }) => name)
      const ids = items.map(({ id }) => id)
      const stamps = await stampsOf(services.queries, store.table, ids)
      const content = (
        <Card>
          <Table
            label={label}
            rows={items}
            empty={
              <Empty
                title={`No ${label.toLowerCase()} yet`}
                next={<ButtonLink href={newPath}>Add the first {noun}</ButtonLink>}
              >
                {listing.advice}
              </Empty>
            }
            columns={[
              {
                heading: 'Name',
                cell: (row) => (
                  <RowTitle
                    href={adminPath(segment, row.id)}
                    name={row.name}
                    note={listing.noteOf(row)}
                  />
                ),
              },
              listing.column,
              {
                heading: 'Status',
                cell: (row) => (
                  <StatusBadges
                    document={row}
                    isOwnedByConfig={stamps.get(row.id)?.managedBy === 'config'}
                  />
                ),
              },
            ]}
          />
          <Pager next={next} />
        </Card>
      )
      const buttons = (
        <ButtonLink tone="primary" href={newPath}>
          New {noun}
        </ButtonLink>
      )
      return { title: label, lead: listing.lead, buttons, content }
    },
  })
}

/** Names are a page's cursor, so two that only look alike must still have an order. */
function byName(left: string, right: string): number {
  return left.localeCompare(right, 'en') || Number(left > right) - Number(left < right)
}

export function StatusBadges({
  document,
  isOwnedByConfig,
}: {
  document: Document
  isOwnedByConfig: boolean
}) {
  return (
    <>
      {isActive(document) ? (
        <Badge tone="good">Active</Badge>
      ) : (
        <Badge tone="warning">Inactive</Badge>
      )}
      {isOwnedByConfig && <ConfigBadge />}
    </>
  )
}
