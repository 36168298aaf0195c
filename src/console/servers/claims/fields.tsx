import type { ClaimConfig } from '../../../provisioning/definitions/claim.ts'
import { isSubject } from '../../../provisioning/servers/system-claims.ts'
import type { Claim, GroupFilter } from '../../../registry/claims.ts'
import type { ServerClaim, StoredServer } from '../../../registry/server-settings.ts'
import { Choices, Select, TextArea, TextField } from '../../parts/fields.tsx'
import type { SentForm } from '../../sent-form.ts'
import { ActiveField, AllOrSome, allOrSome, Branches, scopeOptions, statusIn } from '../parts.tsx'
import { SyntaxMistake } from './mistake.tsx'

export const FILTERS: Record<GroupFilter['type'], string> = {
  startsWith: 'starts with',
  equals: 'is',
  contains: 'contains',
  matches: 'matches the pattern',
}

const DESTINATIONS = {
  access: 'Access token',
  id: 'ID token and userinfo',
  userinfo: 'Userinfo only',
}

function destinationOf({ token, alwaysInclude }: Claim): keyof typeof DESTINATIONS {
  return alwaysInclude ? token : 'userinfo'
}

export function whereClaimGoes(claim: Claim): string {
  return DESTINATIONS[destinationOf(claim)]
}

function optionsOf(labels: Record<string, string>) {
  return Object.entries(labels).map(([value, label]) => ({ value, label }))
}

export function ClaimFields({ server, claim }: { server: StoredServer; claim?: ServerClaim }) {
  const { source = { expression: '' }, scopes = [] } = claim ?? {}
  const expression = <ExpressionField value={'expression' in source ? source.expression : ''} />
  const groups = <GroupFields filter={'groups' in source ? source.groups : undefined} />
  const hasFixedName = claim !== undefined && isSubject(claim)
  return (
    <>
      {hasFixedName ? (
        expression
      ) : (
        <>
          <TextField name="name" label="Name" value={claim?.name} required isCode />
          <Choices
            type="radio"
            name="token"
            label="Goes in"
            options={optionsOf(DESTINATIONS)}
            chosen={[claim ? destinationOf(claim) : 'access']}
          />
          <Branches
            name="source"
            label="Value"
            chosen={'groups' in source ? 'groups' : 'expression'}
            options={[
              { value: 'expression', label: 'An expression', fields: expression },
              { value: 'groups', label: 'The person’s groups', fields: groups },
            ]}
          />
        </>
      )}
      <AllOrSome
        name="scopes"
        title="Included"
        all="With any scope"
        some="With one of these scopes"
        label="Scopes"
        typed="scope"
        options={scopeOptions(server)}
        chosen={scopes.length > 0 ? scopes : undefined}
      />
      <ActiveField part={claim} hint="An inactive claim is kept, and has no effect." />
    </>
  )
}

function ExpressionField({ value }: { value: string }) {
  const hint = (
    <>
      In the Okta Expression Language, such as <code>user.email</code>.
    </>
  )
  return (
    <>
      <TextArea name="value" label="Expression" hint={hint} value={value} isCode />
      <SyntaxMistake />
    </>
  )
}

function GroupFields({ filter }: { filter?: GroupFilter }) {
  return (
    <>
      <div class="inline">
        <Select
          name="filter"
          label="Whose name"
          options={optionsOf(FILTERS)}
          value={filter?.type}
        />
        <TextField name="groups" label="Text or pattern" value={filter?.value} />
      </div>
      <TextField
        name="groups.limit"
        label="Most groups"
        hint="A person with more matching groups than this gets no token."
        value={String(filter?.limit ?? 100)}
      />
    </>
  )
}

export function claimIn(form: SentForm, known?: Claim): ClaimConfig {
  const destination = form.text('token')
  const isLeftToUserinfo = destination === 'userinfo'
  const limit = form.optional('groups.limit')
  const groups = { [form.text('filter')]: form.text('groups'), limit: limit && Number(limit) }
  return {
    name: form.text('name'),
    status: statusIn(form),
    token: (isLeftToUserinfo ? 'id' : destination) as ClaimConfig['token'],
    alwaysInclude: !isLeftToUserinfo,
    scopes: allOrSome(form, 'scopes'),
    ...(form.text('source') === 'groups'
      ? { groups: groups as ClaimConfig['groups'] }
      : { value: form.text('value') }),
    ...(known && isSubject(known) && { name: known.name, token: known.token }),
  }
}
