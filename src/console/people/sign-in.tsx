import type { Factor } from '../../directory/factors.ts'
import { linkedIssuersOf } from '../../directory/links.ts'
import { MAY_CHOOSE_PASSWORD } from '../../directory/user-statuses.ts'
import { FACTOR_NAMES } from '../../pages/account/views/factors.tsx'
import { PATHS } from '../../pages/paths.ts'
import { counted } from '../../text/counts.ts'
import { page } from '../page.ts'
import { ButtonLink, Card, ConfigBadge, Empty, Facts } from '../parts/blocks.tsx'
import { RowTitle, Table, Time } from '../parts/table.tsx'
import { type Person, personHead, personPath, requirePerson } from './person.tsx'

export const signInPage = page({
  path: '/admin/people/{id}/sign-in',
  async show(visit) {
    const { queries, standings, identityProviders } = visit.services
    const person = await requirePerson(visit)
    const { factors, mustUseTwoFactors } = await standings.of(person)
    const providers = await identityProviders.all()
    const linked = (await linkedIssuersOf(queries, person.id)).map(
      (issuer) => providers.find((provider) => provider.issuer === issuer)?.name ?? issuer,
    )
    const content = (
      <>
        <Card title="First step" buttons={<PasswordButton person={person} />}>
          <Facts
            facts={[
              ['Password', <Password key="password" person={person} />],
              ['Identity providers', linked.join(', ')],
            ]}
          />
        </Card>
        <FactorsCard person={person} factors={factors} isRequired={mustUseTwoFactors} />
      </>
    )
    return { ...personHead(person), content }
  },
})

function PasswordButton({ person }: { person: Person }) {
  if (person.isSelf) return <ButtonLink href={PATHS.account}>Go to your account</ButtonLink>
  if (person.isOwnedByConfig || !MAY_CHOOSE_PASSWORD.includes(person.status)) return null
  return (
    <ButtonLink tone="caution" href={personPath(person, 'password')}>
      Reset password
    </ButtonLink>
  )
}

function Password({ person }: { person: Person }) {
  const { status, hasPassword, hasImportedPassword, passwordChangedAt } = person
  if (!hasPassword) return <>None</>
  if (status === 'RECOVERY') return <>Switched off until they choose a new one</>
  if (status === 'PASSWORD_EXPIRED') return <>Serves only to choose a new one</>
  if (hasImportedPassword) return <>Imported, and not used here yet</>
  return <>Set {passwordChangedAt && <Time at={passwordChangedAt} />}</>
}

function FactorsCard(props: { person: Person; factors: Factor[]; isRequired: boolean }) {
  const { person, factors, isRequired } = props
  const held = factors.filter(({ type }) => type !== 'recovery')
  const codes = factors.length - held.length
  const isRemovable = ({ managedBy }: Factor) => !(managedBy === 'config' && person.isOwnedByConfig)
  const lead = [
    isRequired && 'They are required to use one.',
    codes > 0 && `They have ${counted(codes, 'recovery code')} left.`,
  ]
  const reset = held.length > 0 && !person.isSelf && held.every(isRemovable) && (
    <ButtonLink tone="caution" href={personPath(person, 'factors', 'reset')}>
      Reset all factors
    </ButtonLink>
  )
  const removal = (factor: Factor) => {
    if (!isRemovable(factor)) return <ConfigBadge />
    if (person.isSelf) return null
    const href = personPath(person, 'factors', factor.id, 'remove')
    const label = `Remove ${FACTOR_NAMES[factor.type]} ${factor.label}`.trim()
    return (
      <ButtonLink tone="caution" {...{ href, label }}>
        Remove
      </ButtonLink>
    )
  }
  return (
    <Card title="Second factors" lead={lead.filter(Boolean).join(' ')} buttons={reset}>
      <Table
        label="Second factors"
        rows={held}
        empty={
          <Empty title="No second factor">
            {isRequired
              ? 'They set one up when they next sign in.'
              : 'They can set one up on their account page.'}
          </Empty>
        }
        columns={[
          {
            heading: 'Factor',
            cell: ({ type, label }) => <RowTitle name={FACTOR_NAMES[type]} note={label} />,
          },
          { heading: 'Added', cell: ({ createdAt }) => <Time at={createdAt} /> },
          {
            heading: 'Last used',
            cell: ({ lastUsedAt }) => (lastUsedAt ? <Time at={lastUsedAt} /> : 'Never'),
          },
          { cell: removal },
        ]}
      />
    </Card>
  )
}
