import type { ComponentChildren } from 'preact'
import { namedDocument } from '../../management/lookups.ts'
import { setDocumentStatus } from '../../provisioning/documents/edits.ts'
import type { Edit } from '../../provisioning/provisioning.ts'
import { isActive } from '../../registry/documents.ts'
import { stampOf } from '../../registry/ownership.ts'
import type { Status } from '../../registry/policies.ts'
import { eventsWhere } from '../audit/parts.tsx'
import { confirmation } from '../confirmation.tsx'
import { type Link, type Page, page } from '../page.ts'
import { ButtonLink, Card, ConfigNotice } from '../parts/blocks.tsx'
import { Button, Form } from '../parts/form.tsx'
import { adminPath } from '../paths.ts'
import type { SentForm } from '../sent-form.ts'
import type { ConsoleServices } from '../services.ts'
import { StatusBadges } from './list.tsx'
import { type Document, type DocumentVisit, listOf, type Section, saveAndShow } from './section.ts'

interface View {
  lead?: string
  /** Stands above the settings. */
  summary?: ComponentChildren
  fields: ComponentChildren
  /** Something must be done first, which the summary says. */
  isUndeletable?: boolean
}

type Consequences<Stored> = (
  document: Stored,
  services: ConsoleServices,
) => Promise<ComponentChildren[]>

interface Detail<Stored> {
  view(document: Stored, services: ConsoleServices): Promise<View>
  put(edit: Edit, form: SentForm, known: Stored): Promise<Stored>
  remove(edit: Edit, document: Stored): Promise<void>
  ifDeactivated: Consequences<Stored>
  ifDeleted: Consequences<Stored>
}

/** A document's own page, and the two that ask before it is deactivated or deleted. */
export function detailPages<Stored extends Document>(
  section: Section<Stored>,
  detail: Detail<Stored>,
): Page[] {
  const { segment, noun, kind } = section
  const path = `/admin/${segment}/{id}` as const
  const named = (visit: DocumentVisit, edit?: Edit) => namedDocument(section, visit, edit?.tx)

  const switchTo = (status: Status) => (visit: DocumentVisit) =>
    saveAndShow(section, visit, status === 'active' ? 'activated' : 'deactivated', async (edit) =>
      setDocumentStatus(edit, kind, await named(visit, edit), status),
    )

  const askTo =
    (verb: string, consequencesOf: Consequences<Stored>) => async (visit: DocumentVisit) => {
      const document = await named(visit)
      const own = { label: document.name, href: adminPath(segment, document.id) }
      return {
        title: `${verb} ${document.name}?`,
        trail: [listOf(section), own] satisfies [Link, Link],
        consequences: await consequencesOf(document, visit.services),
        button: `${verb} ${noun}`,
      }
    }

  return [
    page({
      path,
      async show(visit) {
        const document = await named(visit)
        return screenOf(
          section,
          document,
          await detail.view(document, visit.services),
          visit.services,
        )
      },
      actions: {
        save: (visit, form) =>
          saveAndShow(section, visit, 'saved', async (edit) =>
            detail.put(edit, form, await named(visit, edit)),
          ),
        activate: switchTo('active'),
      },
    }),
    confirmation({
      path: `${path}/deactivate`,
      ask: askTo('Deactivate', detail.ifDeactivated),
      carryOut: switchTo('inactive'),
    }),
    confirmation({
      path: `${path}/delete`,
      ask: askTo('Delete', detail.ifDeleted),
      async carryOut(visit) {
        await visit.edit(async (edit) => detail.remove(edit, await named(visit, edit)))
        return { goTo: adminPath(segment), notice: `The ${noun} was deleted.` }
      },
    }),
  ]
}

async function screenOf<Stored extends Document>(
  section: Section<Stored>,
  document: Stored,
  view: View,
  services: ConsoleServices,
) {
  const { segment, noun } = section
  const stamp = await stampOf(services.queries, section.storeOf(services).table, document.id)
  const isOwnedByConfig = stamp?.managedBy === 'config'
  const askTo = (verb: string) => (
    <ButtonLink tone="caution" href={adminPath(segment, document.id, verb.toLowerCase())}>
      {verb}
    </ButtonLink>
  )
  const activate = (
    <Form action="activate">
      <Button>Activate</Button>
    </Form>
  )
  const buttons = (
    <>
      <ButtonLink href={eventsWhere({ party: document.id })}>Events</ButtonLink>
      {!isOwnedByConfig && (isActive(document) ? askTo('Deactivate') : activate)}
      {!isOwnedByConfig && !view.isUndeletable && askTo('Delete')}
    </>
  )
  const content = (
    <>
      {isOwnedByConfig && <ConfigNotice noun={noun} />}
      {view.summary}
      <Card title="Settings" isNarrow>
        <Form action="save" isReadOnly={isOwnedByConfig}>
          {view.fields}
          <Button tone="primary">Save</Button>
        </Form>
      </Card>
    </>
  )
  const badges = <StatusBadges document={document} isOwnedByConfig={isOwnedByConfig} />
  return {
    title: document.name,
    lead: view.lead,
    trail: [listOf(section)],
    badges,
    buttons,
    content,
  }
}
