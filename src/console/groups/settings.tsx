import { requireGroup } from '../../management/lookups.ts'
import { checked } from '../../provisioning/definitions/check.ts'
import { groupDefinition } from '../../provisioning/definitions/group.ts'
import { changeGroup, createGroup, removeGroup } from '../../provisioning/groups/groups.ts'
import { ProvisioningError } from '../../provisioning/provisioning.ts'
import { TakenError } from '../../provisioning/taken-error.ts'
import { counted } from '../../text/counts.ts'
import { confirmation } from '../confirmation.tsx'
import { isolated, namesOf, someOf } from '../names.ts'
import { page } from '../page.ts'
import { Card, Facts } from '../parts/blocks.tsx'
import { TextArea, TextField } from '../parts/fields.tsx'
import { Button, Form, SaveButtons } from '../parts/form.tsx'
import { Task } from '../people/task.tsx'
import type { SentForm } from '../sent-form.ts'
import {
  GROUPS,
  groupHead,
  groupPath,
  groupTrail,
  type ShownGroup,
  shownGroup,
  sizeOf,
} from './group.tsx'
import { type Use, UseInWords, usesOf } from './uses.tsx'

const BUILT_IN = 'Everyone is built in, and cannot be changed.'

const create = page({
  path: '/admin/groups/~new',
  async show() {
    const content = (
      <Card isNarrow>
        <Form action="create">
          <TextField name="name" label="Name" hint="Apps may see it in tokens." required />
          <TextArea
            name="description"
            label="Description"
            hint="Who belongs in it, and what for."
          />
          <SaveButtons label="Make group" cancel={GROUPS.href} />
        </Form>
      </Card>
    )
    return { title: 'New group', trail: [GROUPS], content }
  },
  actions: {
    async create(visit, form) {
      const group = await visit
        .edit((edit) => createGroup(edit, definitionOf(form)))
        .catch(inPlainWords)
      return { goTo: groupPath(group), notice: 'The group was made.' }
    },
  },
})

const settings = page({
  path: '/admin/groups/{id}/settings',
  async show({ services, params }) {
    const group = await shownGroup(services.queries, params.id)
    const { settings, claims } = await usesOf(services, group)
    const fixed = whyNameIsFixed(group, settings)
    const content = (
      <>
        <Card isNarrow>
          <Form
            action="save"
            fields={fixed ? { name: group.name } : {}}
            isReadOnly={group.isBuiltIn}
          >
            {fixed ? (
              <p class="notice plain">{fixed}</p>
            ) : (
              <TextField
                name="name"
                label="Name"
                value={group.name}
                hint={aboutRenaming(claims)}
                required
              />
            )}
            <TextArea name="description" label="Description" value={group.description ?? ''} />
            <Facts facts={[['ID', <code key="id">{group.id}</code>]]} />
            <Button tone="primary">Save group</Button>
          </Form>
        </Card>
        {!group.isOwnedByConfig && !group.isBuiltIn && (
          <Card isNarrow>
            <Task href={groupPath(group, 'delete')} button="Delete group">
              Its members keep their accounts. You will see what depends on it first.
            </Task>
          </Card>
        )}
      </>
    )
    return { ...groupHead(group), content }
  },
  actions: {
    async save({ params, edit }, form) {
      await edit(async (edit) =>
        changeGroup(edit, await requireGroup(edit.tx, params.id), definitionOf(form)),
      ).catch(inPlainWords)
      return { goTo: groupPath(params, 'settings'), notice: 'The group was saved.' }
    },
  },
})

const deletion = confirmation({
  path: '/admin/groups/{id}/delete',
  async ask({ services, params }) {
    const group = await shownGroup(services.queries, params.id)
    const size = await sizeOf(services.queries, group)
    const { apps, claims, rules, settings } = await usesOf(services, group)
    return {
      title: `Delete ${isolated(group.name)}?`,
      trail: groupTrail(group, 'settings'),
      obstacles: [
        group.isBuiltIn && BUILT_IN,
        group.isOwnedByConfig && 'The config file owns this group. Take it out of the file.',
        ...[...rules, ...settings].map((use) => (
          <>
            <UseInWords use={use} /> Take the group out of it first, since deleting could change who
            gets in.
          </>
        )),
      ],
      consequences: [
        size > 0
          ? `It has ${counted(size, 'member')}, whose accounts stay. This cannot be undone.`
          : 'It has no members.',
        apps.length > 0
          ? `Members lose ${someOf(namesOf(apps))} and their tokens there, unless they are assigned in another way.`
          : 'No app is assigned to it.',
        ...claims.map((use) => (
          <>
            <UseInWords use={use} /> An app that reads it will see nobody as a member.
          </>
        )),
      ],
      button: 'Delete group',
    }
  },
  async carryOut({ params, edit }) {
    await edit(async (edit) => removeGroup(edit, await requireGroup(edit.tx, params.id)))
    return { goTo: GROUPS.href, notice: 'The group was deleted.' }
  },
})

function definitionOf(form: SentForm) {
  return checked(groupDefinition, {
    name: form.text('name'),
    description: form.optional('description'),
  })
}

function inPlainWords(error: unknown): never {
  if (!(error instanceof TakenError)) throw error
  throw new ProvisioningError('Another group has this name. Case and accents do not count.', 'name')
}

function whyNameIsFixed(group: ShownGroup, settings: Use[]): string | undefined {
  if (group.isBuiltIn) return BUILT_IN
  if (group.isOwnedByConfig) {
    return 'The config file owns this group, so only its description can be changed here.'
  }
  if (settings.length === 0) return undefined
  return `The name cannot change, since that could change who gets in: the group is known by it to ${someOf(namesOf(settings))}.`
}

function aboutRenaming(claims: Use[]) {
  if (claims.length === 0) return 'Apps and rules follow a new name.'
  const names = [...new Set(claims.map(({ name }) => name))].map((name) => ({ name }))
  return `Assignments and rules follow a new name. Claims do not: check ${someOf(namesOf(names))}, and any app that looks for the old name in a token.`
}

export const settingsPages = [create, settings, deletion]
