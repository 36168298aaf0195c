import type { Group } from '../../directory/groups.ts'
import { claimsUsing, type SettingUse, settingsUsing } from '../../provisioning/groups/uses.ts'
import { type RuleUse, rulesUsing } from '../../provisioning/servers/rule-references.ts'
import { isolated } from '../names.ts'
import { page } from '../page.ts'
import { pageByName } from '../paging.ts'
import { ButtonLink, Card, Empty } from '../parts/blocks.tsx'
import { Pager, RowTitle, Table } from '../parts/table.tsx'
import { adminPath } from '../paths.ts'
import { appsAssignedTo } from '../people/apps.tsx'
import type { ConsoleServices } from '../services.ts'
import { groupHead, shownGroup } from './group.tsx'

/** Something that depends on a group. */
export interface Use {
  id: string
  kind: string
  name: string
  href?: string
  /** A sentence on what it does with the group. */
  effect: string
  /** Being in the group holds its members back, so leaving lets them do more. */
  restricts?: boolean
}

export async function usesOf(services: ConsoleServices, group: Group) {
  const { queries, identityProviders } = services
  const apps = (await appsAssignedTo(services, [group.id])).map(({ id, name }): Use => {
    return {
      id,
      kind: 'App',
      name,
      href: adminPath('apps', id),
      effect: 'Members can sign in to it.',
    }
  })
  const claims = (await claimsUsing(queries, group)).map(
    ({ server, claim }): Use => ({
      id: `${server.id} ${claim.token}`,
      kind: `Claim of ${isolated(server.name)}`,
      name: claim.name,
      href: adminPath('servers', server.id, 'claims', claim.id),
      effect:
        'groups' in claim.source
          ? `It lists the group’s name in ${claim.token === 'id' ? 'ID' : 'access'} tokens.`
          : 'Its expression spells the group out.',
    }),
  )
  const rules = (await rulesUsing(queries, group.id)).map(describeRule)
  const settings = (await settingsUsing(queries, identityProviders, group)).map(describeSetting)
  return { apps, claims, rules, settings }
}

function describeRule({ server, policy, rule, excludes }: RuleUse): Use {
  return {
    id: `${server.id} ${rule.id}`,
    kind: `Rule of ${isolated(server.name)}`,
    name: rule.name,
    href: adminPath('servers', server.id, 'policies', policy.id, 'rules', rule.id),
    effect: excludes ? 'It shuts members out.' : 'It applies to members.',
    restricts: excludes,
  }
}

function describeSetting(use: SettingUse): Use {
  if ('provider' in use) {
    const effect = 'It decides at each sign-in whether its own people are members.'
    return {
      ...use.provider,
      kind: 'Identity provider',
      href: adminPath('providers', use.provider.id),
      effect,
    }
  }
  const restricts = use.key === 'secondFactor.requiredFor'
  const effect = restricts
    ? 'Members must use a second factor.'
    : 'People who register become members.'
  return { id: use.key, kind: 'Setting in the config file', name: use.key, effect, restricts }
}

/** For a sentence or a list. */
export function UseInWords({ use: { kind, name, href, effect } }: { use: Use }) {
  const text = <bdi>{name}</bdi>
  return (
    <>
      {href ? <a href={href}>{text}</a> : <code>{text}</code>} ({kind}): {effect}
    </>
  )
}

export const usesPage = page({
  path: '/admin/groups/{id}/uses',
  async show(visit) {
    const group = await shownGroup(visit.services.queries, visit.params.id)
    const { rows, next } = pageByName(
      visit,
      Object.values(await usesOf(visit.services, group)).flat(),
    )
    const content = (
      <Card>
        <Table
          label="What uses this group"
          rows={rows}
          empty={
            <Empty
              title="Nothing uses this group yet"
              next={<ButtonLink href={adminPath('apps')}>Go to the apps</ButtonLink>}
            >
              Assign an app to it, or name it in a rule of an authorization server.
            </Empty>
          }
          columns={[
            {
              heading: 'Name',
              cell: ({ name, href, kind }) => <RowTitle name={name} href={href} note={kind} />,
            },
            { heading: 'Effect', cell: ({ effect }) => effect },
          ]}
        />
        <Pager next={next} />
      </Card>
    )
    return { ...groupHead(group), content }
  },
})
