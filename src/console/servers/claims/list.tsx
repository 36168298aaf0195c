import { pageById } from '../../../management/api/paging.ts'
import { updateServer } from '../../../provisioning/servers/edits/settings.ts'
import { claimsOfServer, standardClaimsOf } from '../../../provisioning/servers/system-claims.ts'
import type { Claim } from '../../../registry/claims.ts'
import { shorten } from '../../../text/quote.ts'
import { page } from '../../page.ts'
import { LONG_PAGE_SIZE } from '../../paging.ts'
import { ButtonLink, Card } from '../../parts/blocks.tsx'
import { Button, Form } from '../../parts/form.tsx'
import { Pager, RowTitle, Table } from '../../parts/table.tsx'
import { NEW } from '../../paths.ts'
import { Codes, InactiveBadge, PickMany, picked } from '../parts.tsx'
import { editServer, type Place, placeOf, serverPath, serverTab } from '../place.tsx'
import { FILTERS, whereClaimGoes } from './fields.tsx'

export const claimList = page({
  path: '/admin/servers/{id}/claims',
  async show(visit) {
    const place = await placeOf(visit)
    const { server, isOwnedByConfig } = place
    const { items, next } = pageById(
      claimsOfServer(server).map((claim) => ({ id: `${claim.name} ${claim.token}`, claim })),
      { limit: LONG_PAGE_SIZE, after: visit.query.get('after') },
    )
    const add = !isOwnedByConfig && (
      <ButtonLink tone="primary" href={serverPath(server, 'claims', NEW)}>
        New claim
      </ButtonLink>
    )
    return serverTab(
      place,
      <>
        <Card title="Your claims" lead="What tokens say about a person or an app." buttons={add}>
          <Table
            label="Your claims"
            rows={items.map(({ claim }) => claim)}
            empty={<p class="note">There are no more claims.</p>}
            columns={[
              {
                heading: 'Name',
                cell: (claim) => (
                  <>
                    <RowTitle
                      href={serverPath(server, 'claims', claim.id)}
                      name={claim.name}
                      note={whereClaimGoes(claim)}
                    />
                    <InactiveBadge status={claim.status} />
                  </>
                ),
              },
              { heading: 'Value', cell: (claim) => <Source claim={claim} /> },
              {
                heading: 'With scopes',
                cell: ({ scopes }) => (scopes.length > 0 ? <Codes items={scopes} /> : 'Any'),
              },
            ]}
          />
          <Pager next={next} />
        </Card>
        <StandardClaims {...place} />
      </>,
    )
  },
  actions: {
    async place(visit, form) {
      const idTokenClaims = picked(form, 'idTokenClaims')
      await editServer(visit, (edit, server) => updateServer(edit, server, { idTokenClaims }))
      return { goTo: serverPath(visit.params, 'claims'), notice: 'The standard claims were saved.' }
    },
  },
})

function Source({ claim: { source } }: { claim: Claim }) {
  if ('expression' in source) return <code>{shorten(source.expression, 120)}</code>
  return (
    <>
      Groups whose name {FILTERS[source.groups.type]} <code>{source.groups.value}</code>
    </>
  )
}

function StandardClaims({ server, isOwnedByConfig }: Place) {
  const claims = standardClaimsOf(server)
  return (
    <Card
      title="Standard claims"
      lead="They come from a person’s profile. Userinfo has each one whose scope was granted."
    >
      <Form action="place" isReadOnly={isOwnedByConfig}>
        <PickMany
          name="idTokenClaims"
          label="Also put these in the ID token"
          typed="claim"
          options={claims.map(({ name }) => ({ value: name, label: name }))}
          chosen={claims.filter(({ alwaysInclude }) => alwaysInclude).map(({ name }) => name)}
        />
        <Button>Save standard claims</Button>
      </Form>
    </Card>
  )
}
