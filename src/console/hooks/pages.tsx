import { deleteHook, type HookUse, usesOfHook } from '../../provisioning/documents/hooks.ts'
import { HOOKS } from '../../provisioning/documents/kinds.ts'
import { isActive } from '../../registry/documents.ts'
import type { Hook } from '../../registry/hooks.ts'
import { detailPages } from '../documents/detail.tsx'
import { NewForm } from '../documents/fields.tsx'
import { listPage } from '../documents/list.tsx'
import { listOf, type Section, saveAndShow } from '../documents/section.ts'
import { page } from '../page.ts'
import { ButtonLink, Card } from '../parts/blocks.tsx'
import { adminPath } from '../paths.ts'
import { HookFields, ON_FAILURE, putHookFrom } from './form.tsx'

const SECTION: Section<Hook> = {
  segment: 'hooks',
  label: 'Hooks',
  noun: 'hook',
  kind: HOOKS,
  storeOf: (services) => services.hooks,
}

const list = listPage(SECTION, {
  lead: 'Your own services, which can change a token’s claims or refuse it before it is signed.',
  advice: 'Add your service here, then choose it in a rule of an authorization server.',
  noteOf: ({ url }) => url,
  column: { heading: 'If it fails', cell: ({ onFailure }) => ON_FAILURE[onFailure].label },
})

const create = page({
  path: '/admin/hooks/~new',
  async show() {
    const content = (
      <NewForm section={SECTION}>
        <HookFields />
      </NewForm>
    )
    const lead = 'It is not called until you choose it in a rule.'
    return { title: 'New hook', lead, trail: [listOf(SECTION)], content }
  },
  actions: {
    create: (visit, form) =>
      saveAndShow(SECTION, visit, 'added', (edit) => putHookFrom(edit, form)),
  },
})

const details = detailPages<Hook>(SECTION, {
  async view(hook, { queries }) {
    const uses = await usesOfHook(queries, hook)
    return {
      summary: <Uses hook={hook} uses={uses} />,
      fields: <HookFields known={hook} />,
      isUndeletable: isActive(hook) || uses.length > 0,
    }
  },
  put: putHookFrom,
  remove: deleteHook,
  async ifDeactivated(hook, { queries }) {
    const uses = await usesOfHook(queries, hook)
    const effect =
      hook.onFailure === 'deny'
        ? 'will refuse every token'
        : 'will issue tokens without the hook’s changes or refusals'
    return [
      uses.length === 0 && 'No rule calls it, so no token changes.',
      ...uses.map((use) => (
        <span key={use.rule.id}>
          <RuleName {...use} /> {effect}.
        </span>
      )),
      'You can activate it again at any time.',
    ]
  },
  ifDeleted: async () => ['Its settings and secrets are erased. This cannot be undone.'],
})

function Uses({ hook, uses }: { hook: Hook; uses: HookUse[] }) {
  if (uses.length === 0) {
    const toDelete = isActive(hook) ? ' To delete it, deactivate it first.' : ''
    return (
      <Card
        title="No rule calls this hook"
        lead={`Choose it in a rule of an authorization server.${toDelete}`}
        buttons={<ButtonLink href={adminPath('servers')}>Go to the servers</ButtonLink>}
        isNarrow
      />
    )
  }
  return (
    <Card
      title="Called by"
      lead="It can be deleted once it is inactive and no rule names it."
      isNarrow
    >
      <ul class="consequences">
        {uses.map((use) => (
          <li key={use.rule.id}>
            <RuleName {...use} />
          </li>
        ))}
      </ul>
    </Card>
  )
}

function RuleName({ server, rule }: HookUse) {
  return (
    <>
      The rule{' '}
      <strong>
        <bdi>{rule.name}</bdi>
      </strong>{' '}
      of{' '}
      <a href={adminPath('servers', server.id)}>
        <bdi>{server.name}</bdi>
      </a>
    </>
  )
}

export const hookPages = [list, create, ...details]
