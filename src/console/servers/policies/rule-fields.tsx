import { findGroup } from '../../../directory/groups.ts'
import { ProvisioningError } from '../../../provisioning/provisioning.ts'
import type { RuleFields } from '../../../provisioning/servers/edits/rules.ts'
import { DEFAULT_LIFETIMES, type Reference, type Rule } from '../../../registry/policies.ts'
import type { StoredServer } from '../../../registry/server-settings.ts'
import type { Queries } from '../../../store/tables.ts'
import { quote } from '../../../text/quote.ts'
import { formatDuration } from '../../../time/duration.ts'
import { GRANT_OPTIONS } from '../../grant-names.ts'
import { namesOf } from '../../names.ts'
import { Card } from '../../parts/blocks.tsx'
import { Select, TextArea, TextField } from '../../parts/fields.tsx'
import { useRefusal } from '../../parts/form.tsx'
import type { SentForm } from '../../sent-form.ts'
import { personNamed } from '../lookups.tsx'
import {
  AllOrSome,
  allOrSome,
  allSomeOrNone,
  Branches,
  PickMany,
  picked,
  scopeOptions,
  statusIn,
} from '../parts.tsx'
import { audienceOf } from './references.ts'

/** A refresh is matched by the grant type that began it. */
const FIRST_GRANTS = GRANT_OPTIONS.filter(({ value }) => value !== 'refresh_token').map(
  ({ value, label }) => ({ value, label }),
)

export function Conditions(props: { server: StoredServer; rule?: Rule; groups: Reference[] }) {
  const { server, rule } = props
  const { sent } = useRefusal('excludeUsers')
  const options = props.groups.map(({ name }) => ({ value: name, label: name }))
  const groups = (name: 'groups' | 'excludeGroups', label: string, hint?: string) => (
    <PickMany {...{ name, label, hint, options }} typed="group" chosen={namesOf(rule?.[name])} />
  )
  const people = (name: 'users' | 'excludeUsers', label: string) => (
    <TextArea
      {...{ name, label }}
      hint="One username to a line."
      rows={2}
      value={namesOf(rule?.[name]).join('\n')}
    />
  )
  const hasExceptions = sent
    ? [...picked(sent, 'excludeUsers'), ...picked(sent, 'excludeGroups')].length > 0
    : Boolean(rule?.excludeUsers ?? rule?.excludeGroups)
  const some = (
    <>
      {groups('groups', 'Groups', 'Everyone also admits an app that acts for itself.')}
      {people('users', 'People')}
    </>
  )
  return (
    <Card title="If" lead="A request must meet all three.">
      <Branches
        name="who"
        label="Who it is for"
        chosen={audienceOf(rule ?? {})}
        options={[
          { value: 'all', label: 'Anyone who is assigned to the app, or the app itself' },
          { value: 'apps', label: 'Only an app that acts for itself' },
          { value: 'some', label: 'Only these groups and people', fields: some },
        ]}
      />
      <details class="exceptions" open={hasExceptions}>
        <summary>Exceptions</summary>
        <div class="stack">
          {groups('excludeGroups', 'Not these groups')}
          {people('excludeUsers', 'Not these people')}
        </div>
      </details>
      <AllOrSome
        name="grantTypes"
        title="How the app asks"
        all="Any grant type that the app has"
        some="Only these grant types"
        label="Grant types"
        hint="A refresh counts as the grant type that began it."
        typed="grant type"
        options={FIRST_GRANTS}
        chosen={rule?.grantTypes}
      />
      <AllOrSome
        name="scopes"
        title="What it asks for"
        all="Any scopes"
        some="Only these scopes"
        label="Scopes"
        hint="Every scope of the request must be among them, openid too."
        typed="scope"
        options={scopeOptions(server)}
        chosen={rule?.scopes}
      />
    </Card>
  )
}

export function Results({ rule, hooks }: { rule?: Rule; hooks: Reference[] }) {
  const lifetime = (name: keyof typeof DEFAULT_LIFETIMES, label: string, hint: string) => {
    const value = (rule ?? DEFAULT_LIFETIMES)[name]
    return <TextField {...{ name, label, hint }} value={value ? formatDuration(value) : ''} />
  }
  const options = hooks.map(({ id, name }) => ({ value: id, label: name }))
  return (
    <Card title="Then" lead="Write a time with its unit, such as 15m, 1h or 30d.">
      <div class="inline">
        {lifetime('accessTokenLifetime', 'Access token lasts', 'A day at most.')}
        {lifetime('refreshTokenLifetime', 'Refresh token lasts', 'Empty: without a limit.')}
        {lifetime(
          'refreshTokenIdleTimeout',
          'Or ends if unused for',
          'Each refresh starts it anew.',
        )}
      </div>
      {hooks.length > 0 && (
        <Select
          name="hook"
          label="Token hook"
          options={[{ value: '', label: 'None' }, ...options]}
          value={rule?.hook?.id}
        />
      )}
    </Card>
  )
}

export async function ruleFieldsIn(tx: Queries, form: SentForm, known?: Rule): Promise<RuleFields> {
  return {
    name: form.text('name'),
    status: statusIn(form),
    ...(await audienceIn(tx, form)),
    excludeUsers: await idsIn(tx, form, 'excludeUsers', personNamed),
    excludeGroups: await idsIn(tx, form, 'excludeGroups', groupNamed),
    grantTypes: allOrSome(form, 'grantTypes') as RuleFields['grantTypes'],
    scopes: allSomeOrNone(form, 'scopes', known?.scopes),
    accessTokenLifetime: form.text('accessTokenLifetime'),
    refreshTokenLifetime: form.optional('refreshTokenLifetime'),
    refreshTokenIdleTimeout: form.text('refreshTokenIdleTimeout'),
    hook: form.optional('hook'),
  }
}

async function audienceIn(tx: Queries, form: SentForm) {
  if (form.text('who') === 'all') return {}
  if (form.text('who') === 'apps') return { users: 'none' as const }
  const users = await idsIn(tx, form, 'users', personNamed)
  const groups = await idsIn(tx, form, 'groups', groupNamed)
  if (users || groups) return { users, groups }
  throw new ProvisioningError('Choose at least one group or person.', 'groups')
}

type Finder = (tx: Queries, name: string, field: string) => Promise<{ id: string }>

async function idsIn(tx: Queries, form: SentForm, field: string, find: Finder) {
  const ids: string[] = []
  for (const name of picked(form, field)) ids.push((await find(tx, name, field)).id)
  return ids.length > 0 ? ids : undefined
}

const groupNamed: Finder = async (tx, name, field) => {
  const group = await findGroup(tx, name)
  if (group) return group
  throw new ProvisioningError(`There is no group ${quote(name)}.`, field)
}
